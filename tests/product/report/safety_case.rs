//! `tappet report --data`, and the drawing of many components.

use serde_json::{Value, json};

use super::{FORMATS, words};
use crate::support::Project;

const PLAN: &str = "MACHINE Plan SETS BLOCK CONSTANTS next, start
    DEFINITIONS DRAW_TRACK == next
    PROPERTIES next : BLOCK +-> BLOCK & start : BLOCK & /* @label no_standing */ next /\\ id(BLOCK) = {} END";
const LINE: &str = "/* Assumption. Drivers
   are awake. */
MACHINE Line SEES Plan VARIABLES at, past
INVARIANT
  at : BLOCK & past <: BLOCK & /* this is about the types */
  /* Rule 1. A train <moves>. */
  /* @label moved */ at /: past &
  /* @label one_behind */ card(past) <= 1 &

  /* @label apart */ past <: dom(next)
INITIALISATION at, past := start, {}
OPERATIONS go = SELECT at : dom(next) THEN at, past := next(at), {at} END END";

fn line(rows: &str) -> Project {
    let project = Project::of(&[PLAN]);
    project.write("Line.mch", LINE);
    project.write("next.csv", format!("from,to\n{rows}"));
    project.write("start.csv", "start\nwest\n");
    project
}

fn report(project: &Project, format: &str) -> crate::support::Run {
    project.run(&words(&format!("report . --data next.csv --data start.csv --format {format}")))
}

fn statuses(report: &Value) -> Vec<(&str, &str)> {
    report["rules"]
        .as_array()
        .unwrap()
        .iter()
        .map(|rule| (rule["words"].as_str().unwrap(), rule["status"].as_str().unwrap()))
        .collect()
}

#[test]
fn it_opens_with_the_rules_and_ends_with_the_counts() {
    let project = line("west,middle\nmiddle,east\n");
    let (html, json) = (report(&project, "html"), report(&project, "json").json());
    let order = [
        "1 of 1 safety rules are proved for this data; the data meets the axioms",
        "Rule 1. A train &lt;moves&gt;.",
        "card(past) &lt;= 1",
        "class=\"station\"",
        "<h2>Validation of the data",
        "Drivers are awake.",
        "<h2>Proof status",
    ];
    let places =
        order.map(|part| html.stdout.find(part).unwrap_or_else(|| panic!("no `{part}` in {}", html.stdout)));
    assert!(html.code == Some(0) && places.is_sorted(), "{places:?}");
    let labels: Vec<_> =
        json["rules"][0]["formulas"].as_array().unwrap().iter().map(|formula| &formula["label"]).collect();
    assert_eq!(json!(labels), json!(["moved", "one_behind"]));
    assert_eq!(json["sources"].as_array().unwrap().len(), 4);
}

#[test]
fn no_format_passes_data_that_breaks_an_axiom() {
    let project = line("west,middle\nmiddle,middle\n");
    for format in FORMATS {
        let run = report(&project, format);
        assert!(
            run.code == Some(1)
                && run.stdout.contains("the data does not meet the axioms")
                && run.stdout.contains("no_standing"),
            "{format}: {}",
            run.stdout
        );
    }
    assert_eq!(statuses(&report(&project, "json").json()), [("Rule 1. A train <moves>.", "conditional")]);
    assert!(report(&project, "html").stdout.contains("data-name=\"middle\" data-marked"));
    assert!(report(&project, "junit").stdout.contains("<error message"));
}

#[test]
fn a_rule_is_proved_only_with_its_obligations_and_with_whole_data() {
    let project = line("west,middle\n");
    let partial = project.run(&words("report . --data next.csv --format json")).json();
    assert_eq!(
        (&partial["validation"]["verdict"], statuses(&partial)[0].1),
        (&json!("partial"), "conditional")
    );
    project
        .write("Line.mch", LINE.replace("Rule 1. ", "").replace("next(at), {at}", "next(at), past \\/ {at}"));
    let expected = [
        ("invariant 1", "conditional"),
        ("invariant 2", "conditional"),
        ("A train <moves>.", "unproved"),
        ("apart", "conditional"),
    ];
    assert_eq!(statuses(&report(&project, "json").json()), expected);
}

#[test]
fn forty_components_each_have_a_row_that_fits_the_page() {
    let project = Project::of(&["MACHINE Context CONSTANTS size_limit PROPERTIES size_limit : NAT END"]);
    for module in 0..20 {
        let imports: Vec<String> = (1..=3)
            .map(|child| 3 * module + child)
            .filter(|child| *child < 20)
            .map(|child| format!("M{child}"))
            .collect();
        let imports =
            if imports.is_empty() { String::new() } else { format!("IMPORTS {}", imports.join(", ")) };
        project.write(&format!("M{module}.mch"), format!("MACHINE M{module} SEES Context END"));
        project.write(
            &format!("M{module}_i.imp"),
            format!("IMPLEMENTATION M{module}_i REFINES M{module} SEES Context {imports} END"),
        );
    }
    let page = project.run(&words("report . --format html")).stdout;
    let script = "const boxes = [...document.querySelectorAll('#components rect')].map((box) => box.getBoundingClientRect());
        const names = [...document.querySelectorAll('#components .name')].map((name) => name.textContent);
        const apart = boxes.every((box, at) => at === 0 || box.top >= boxes[at - 1].bottom);
        const width = document.querySelector('#components svg').getBoundingClientRect().width;
        document.body.textContent = JSON.stringify([names.length, names.slice(0, 4), apart, width < 1100]);";
    assert_eq!(
        super::browser::visit(&project, &page, script),
        json!([41, ["Context", "M0", "M0_i", "M1"], true, true])
    );
}

#[test]
fn a_rule_is_found_under_another_comment() {
    let project = line("west,middle\n");
    project.write("Line.mch", LINE.replace("/* Rule 1.", "/* note */\n/** Rule 1."));
    assert_eq!(statuses(&report(&project, "json").json()), [("Rule 1. A train <moves>.", "proved")]);
    project.write("Line.mch", LINE.replace("at /: past &", "at /: past & // why"));
    assert_eq!(report(&project, "json").json()["rules"][0]["formulas"][1]["label"], "one_behind");
}
