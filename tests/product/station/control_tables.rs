//! An engineer's control table beside a plan.

use super::{PLAN, ROOT, TABLE, assert_refused, assert_valid, broken, edit, interlocking, run, texts};
use crate::support::Project;

fn differences(project: &Project, table: &str) -> Vec<String> {
    let run = run(project, &format!("station routes {PLAN} --table {table} --format json"));
    let report = run.json();
    let all =
        texts(&report["differences"], "route").into_iter().zip(texts(&report["differences"], "message"));
    let all: Vec<String> = all.map(|(route, message)| format!("{route} {message}")).collect();
    assert_eq!(run.code, Some(i32::from(!all.is_empty())), "{:#}", report["diagnostics"]);
    all
}

#[test]
fn the_shipped_table_agrees_with_its_plan_and_two_trains_cross_by_it() {
    let project = interlocking();
    assert_eq!(differences(&project, TABLE), [""; 0]);
    let replay =
        run(&project, &format!("animate {ROOT} --data {PLAN} --data {TABLE} --replay Passing_loop.trace"));
    assert_eq!((replay.code, &replay.stderr[..]), (Some(0), ""), "{}", replay.stdout);
}

#[test]
fn the_derived_table_reads_back_as_itself() {
    let project = interlocking();
    edit(&project, PLAN, r#"name="A""#, r#"name="=A, &quot;1&quot;""#);
    let table = run(&project, &format!("station routes {PLAN} --overlap 200 --format csv")).stdout;
    assert!(table.lines().all(|line| !line.trim_start_matches('"').starts_with('=')), "{table}");
    project.write("own.csv", table);
    assert_eq!(differences(&project, "own.csv"), [""; 0]);
    assert_valid(&project, &format!("{PLAN} --data own.csv"));
}

#[test]
fn a_wrong_row_differs_and_fails_validation_with_its_place() {
    for (old, new, difference, axiom) in [
        (
            "TE,P1 (normal)",
            "TE,P1 (reverse)",
            "A1 sets P1 (left), but needs it right",
            "points_lead_along_route",
        ),
        ("TE,P1 (normal)", "TE,", "A1 does not set P1 (right)", "route_sets_its_points"),
        ("TB, TC, TD, T1", "TB, TC, T1", "A1 leaves out the sections TD", "points_lead_along_route"),
        ("TB, TC, TD, T1", "TB, TC, TD", "A1 leaves out the sections T1", "route_ends_at_a_signal"),
        ("TB, TC, TD, T1", "TB, TC, TD, T1, T2", "A1 does not run through T2", "route_sets_its_points"),
        ("T1\",TE", "T1\",\"TE, TF\"", "A1 does not set P2 (left)", "overlap_sets_its_points"),
        ("T1\",TE", "T1\",TK", "A1 has an overlap that does not lead on to TK", "points_lead_along_overlap"),
        (
            "TD,P2 (normal),P3 (normal)",
            "TD,P2 (normal),P3 (reverse)",
            "B1 sets P3 (right), but needs it left",
            "flank_points_lead_away",
        ),
    ] {
        let project = interlocking();
        edit(&project, TABLE, old, new);
        let found = differences(&project, TABLE);
        assert!(found.iter().any(|own| own == difference), "{found:?}");
        let (labels, report) = broken(&project, &format!("{PLAN} --data {TABLE}"));
        let place = format!("`{}` in {TABLE}, row", &difference[..2]);
        assert!(
            labels.iter().any(|label| label == axiom) && report["findings"].to_string().contains(&place),
            "{new}: {:#}",
            report["findings"]
        );
    }
}

#[test]
fn what_no_axiom_demands_still_differs() {
    let project = interlocking();
    edit(&project, TABLE, "TD,P2 (normal),P3 (normal)", ",P2 (normal),");
    edit(&project, TABLE, "A1,main,A,C,\"TB, TC, TD, T1\",TE,P1 (normal),\n", "");
    let expected = [
        "B1 has no overlap; the plan has room for one in TD",
        "B1 does not guard its flank with P3 (left)",
        "A-C is on the plan, and not in the table",
    ];
    assert_eq!(differences(&project, TABLE), expected);
    for command in ["validate", "report"] {
        let run = run(&project, &format!("{command} Layout.mch --data {PLAN} --data {TABLE}"));
        let said = if command == "report" { run.stdout } else { run.stderr };
        assert!(expected.iter().all(|difference| said.contains(difference)), "{said}");
    }
    project.write("own.csv", "Route,Entry,Exit,Conflicts\nin,A,C,-\nout,E,West,in\n");
    assert_eq!(differences(&project, "own.csv")[0], "in does not list its conflict with out");
}

#[test]
fn an_ambiguous_position_is_asked_about_and_a_mapping_answers() {
    let project = interlocking();
    project.write(PLAN, project.read(PLAN).replace(r#" normalPosition="straight""#, ""));
    project
        .write("own.csv", "Control table\n\nNr.;Von;Nach;Weichen\n1;A;D;P1R\n2;B;F;P2_R-P3R\n3;F;West;-\n");
    let validate = |data: &str| run(&project, &format!("validate Layout.mch --data {PLAN} --data {data}"));
    assert_refused(&validate("own.csv"), &["own.csv", "columns.entry"]);
    let mut mapping = "[[table]]\nfile = 'own.csv'\ncolumns = { route = 'Nr.', entry = 'Von', exit = 'C', points = 'Weichen' }\n".to_owned();
    for (question, answer) in [
        ("`reverse` or `right`", "values.R = 'reverse'\n"),
        ("normal position of `P1`", "normal.'*' = 'straight'\n"),
    ] {
        project.write("own.toml", &mapping);
        assert_refused(&validate("own.toml"), &["own.csv, row 4, column D", question]);
        mapping += answer;
    }
    project.write("own.toml", &mapping);
    assert_eq!(broken(&project, &format!("{PLAN} --data own.toml")).0, ["route_sets_its_points"]);
    mapping += "facing_only = true\n";
    project.write("own.toml", mapping.clone() + "normal.p1 = 'left'\n");
    assert_eq!(validate("own.toml").code, Some(1));
    project.write("own.toml", mapping.clone() + "normal.P11 = 'left'\n");
    assert_refused(&validate("own.toml"), &["no point `P11`"]);
    project.write("own.toml", mapping);
    let run = validate("own.toml");
    assert!(
        run.code == Some(0) && run.stderr.contains("come from the plan: the sections, the trailing points"),
        "{}",
        run.stderr
    );
}

#[test]
fn a_name_that_the_plan_lacks_is_refused_at_its_cell() {
    for (old, new, words) in [
        ("A1,main,A,C", "A1,main,A,X", ["row 4, column D", "no signal or end of track `X`"]),
        ("A1,main,A,C", "A1,main,A,East", ["row 4, column D", "without passing another signal"]),
        ("TB, TC, TD, T1", "TB, TC, TX, T1", ["row 4, column E", "no section `TX`"]),
        ("TE,P1 (normal)", "TE,P11 (normal)", ["row 4, column G", "no point `P11`"]),
        ("TE,P1 (normal)", "TE,P1 (normal) + P1 (left)", ["row 4, column G", "in two ways"]),
        ("Overlap,Points", "Overlap,Points set", ["row 1, column G", "the column of the points"]),
        ("Sections", "Secitons", ["row 1, column E", "the column of the sections"]),
        (
            "A1,main,A,C,\"TB, TC, TD, T1\",TE",
            "A1,call-on,A,C,\"TB, TC, TD, T1\",TS",
            ["row 4, column F", "has no overlap"],
        ),
        ("A1,main", "A1,M", ["row 4, column B", "`main`, `shunt` or `call-on`"]),
    ] {
        let project = interlocking();
        edit(&project, TABLE, old, new);
        assert_refused(&run(&project, &format!("validate Layout.mch --data {PLAN} --data {TABLE}")), &words);
    }
}

#[test]
fn a_missing_route_and_a_wrong_overlap_differ() {
    for (old, new, difference) in [
        (
            "E1,main,E,West,\"TD, TC, TB, TA\",,P1 (normal),\n",
            "",
            "E-West is on the plan, and not in the table",
        ),
        ("TE,P1 (normal),", "TE,,P1 (normal)", "A1 runs over its flank points P1 (right)"),
        ("A1,main", "A1,shunt", "A-C is on the plan, and not in the table"),
        ("T1\",TE", "T1\",TD", "A1 has an overlap that does not lead on to TD"),
    ] {
        let project = interlocking();
        edit(&project, TABLE, old, new);
        let found = differences(&project, TABLE);
        assert!(found.iter().any(|own| own == difference), "{found:?}");
    }
    let found = differences(&interlocking(), &format!("{TABLE} --overlap 500"));
    assert!(found.iter().any(|own| own.starts_with("A1 has an overlap that leaves out TF")), "{found:?}");
}

#[test]
fn the_meaning_of_a_letter_renames_no_signal() {
    let project = interlocking();
    project.write("own.toml", format!("[[table]]\nfile = '{TABLE}'\nvalues.S = 'shunt'\n"));
    assert_eq!(differences(&project, "own.toml"), [""; 0]);
}
