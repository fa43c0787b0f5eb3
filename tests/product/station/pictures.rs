//! `tappet station draw`

use serde_json::{Value, json};

use super::{PLAN, ROOT, TABLE, assert_refused, edit, interlocking, run};
use crate::report::browser::visit;
use crate::report::read_with_python;
use crate::support::Project;

/// The value of an attribute of each shape that has it, by the shape's title. Python has to parse the file first.
fn shapes(project: &Project, attribute: &str) -> Value {
    read_with_python(
        project,
        &format!(
            "{{g[0].text: g.get('{attribute}') for g in xml.parse('out.svg').getroot() if '{attribute}' in g.attrib and len(g)}}"
        ),
    )
}

/// The corners of each section.
fn outlines(project: &Project) -> Value {
    let corners = "[[float(n) for n in xy.split()] for xy in g[2].get('d').replace('M', 'L').split('L')[1:]]";
    read_with_python(
        project,
        &format!(
            "{{g[0].text: {corners} for g in xml.parse('out.svg').getroot() if 'section' in g.get('class', '')}}"
        ),
    )
}

#[test]
fn a_plan_is_laid_out_with_its_loop_on_the_side_that_the_points_say() {
    let project = interlocking();
    for is_above in [true, false] {
        assert_eq!(run(&project, &format!("station draw {PLAN} -o out.svg")).code, Some(0));
        let outlines = outlines(&project);
        let corner = |section: &str, axis: usize| outlines[section][0][axis].as_f64().unwrap();
        assert_eq!(
            (corner("T2", 1) < corner("T1", 1), corner("TA", 1), corner("TS", 1)),
            (is_above, corner("TH", 1), corner("T2", 1))
        );
        assert!(corner("TA", 0) < corner("T1", 0) && corner("T1", 0) < corner("TH", 0));
        let mirrored = project
            .read(PLAN)
            .replace("\"left\"", "@")
            .replace("\"right\"", "\"left\"")
            .replace('@', "\"right\"");
        project.write(PLAN, mirrored);
    }
}

#[test]
fn a_plans_own_coordinates_are_used_unless_they_do_not_join_up() {
    let project = Project::new();
    let element = |id: &str, points: &[(u32, u32)]| {
        let points: String =
            points.iter().map(|(x, y)| format!(r#"<coordinate x="{x}" y="{y}"/>"#)).collect();
        format!(
            r#"<netElement id="{id}"/><linearElementProjection refersToElement="{id}">{points}</linearElementProjection>"#
        )
    };
    for (start, rows) in [((100, 0), 2), ((100, 70), 1)] {
        let (one, other) =
            (element("one", &[(0, 0), (100, 0)]), element("other", &[start, (120, 20), (300, 20)]));
        let relation = r#"<netRelation positionOnA="1" positionOnB="0" navigability="Both"><elementA ref="one"/><elementB ref="other"/></netRelation>"#;
        project.write("plan.xml", format!("<railML>{one}{other}{relation}</railML>"));
        assert_eq!(run(&project, "station draw plan.xml -o out.svg").code, Some(0));
        let outlines = outlines(&project);
        let corners = outlines.as_object().unwrap().values().flat_map(|corners| corners.as_array().unwrap());
        assert_eq!(
            corners.map(|xy| xy[1].to_string()).collect::<std::collections::BTreeSet<_>>().len(),
            rows
        );
    }
}

#[test]
fn a_ring_is_cut_open_and_every_section_and_signal_is_drawn() {
    let project = interlocking();
    assert_eq!(run(&project, "station draw Two_stations.mch -o out.svg").code, Some(0));
    assert_eq!(shapes(&project, "data-name").as_object().unwrap().len(), 38 + 17);
    assert_eq!(project.read("out.svg").matches(">(1)<").count(), 2);
}

#[test]
fn a_failed_validation_marks_the_place() {
    let project = interlocking();
    edit(&project, TABLE, "TE,P1 (normal)", "TE,");
    let drawn = run(&project, &format!("station draw Layout.mch --data {PLAN} --data {TABLE} -o out.svg"));
    assert!(drawn.code == Some(1) && drawn.stderr.contains("route_sets_its_points"), "{}", drawn.stderr);
    assert_eq!(shapes(&project, "data-marked"), json!({ "TC": "" }));
}

#[test]
fn a_counterexample_is_shown_on_the_track() {
    let project = interlocking();
    project.write("Junction.mch", include_str!("Junction.mch"));
    edit(&project, "Interlocking.mch", "/* @label route_set_for_train */ tt |-> rr : next_route &", "");
    let draw = "station draw Interlocking.mch --data Junction.mch -o out.svg --timeout 120 --counterexample";
    let drawn = run(&project, &format!("{draw} front_move_1/one_train_per_section/INV"));
    assert!(
        drawn.code == Some(1) && drawn.stderr.contains("one_train_per_section/INV is false"),
        "{}",
        drawn.stderr
    );
    let picture = project.read("out.svg");
    assert!(picture.contains("data-state=\"occupied\"") && picture.contains(">t1 + t2<"), "{picture}");
    assert_refused(&run(&project, &format!("{draw} train_leaves/head_type/INV")), &["it is proved"]);
}

#[test]
fn a_model_of_ones_own_needs_only_two_definitions() {
    let machine = "MACHINE Line SETS BLOCK = {aa, bb, cc, dd} VARIABLES taken INVARIANT taken <: BLOCK
        DEFINITIONS DRAW_TRACK == {aa |-> bb, bb |-> cc, bb |-> dd}; DRAW_OCCUPIED == taken
        INITIALISATION taken := {aa} OPERATIONS move(to) = PRE to : BLOCK THEN taken := {to} END END";
    let project = Project::of(&[machine]);
    project.write("t", "move(bb)\nmove(dd)\n");
    assert_eq!(run(&project, "station draw Line.mch --trace t -o out.svg").code, Some(0));
    assert_eq!(shapes(&project, "data-state"), json!({ "dd": "occupied" }));
    edit(&project, "Line.mch", "== taken", "== takn");
    assert_refused(&run(&project, "station draw Line.mch --trace t"), &["DRAW_OCCUPIED", "takn"]);
    edit(&project, "Line.mch", "DRAW_TRACK", "TRACK");
    assert_refused(&run(&project, "station draw Line.mch"), &["DRAW_TRACK == "]);
}

#[test]
fn the_page_steps_through_a_trace_and_keeps_names_as_text() {
    let project = interlocking();
    edit(&project, PLAN, r#"name="S""#, r#"name="&lt;/script>&lt;img src=x>""#);
    edit(&project, TABLE, "shunt,S,", "shunt,s,");
    let page = run(
        &project,
        &format!("station draw {ROOT} --data {PLAN} --data {TABLE} --trace Passing_loop.trace"),
    )
    .stdout;
    let script = r#"
        const state = (name) => document.querySelector(`[data-name=${name}]`).dataset.state;
        const seen = () => [document.querySelector('#step').textContent, ...['TA', 'TJ', 'TK', 'signal_A'].map(state),
          document.querySelector('[data-name=TA] .train').textContent, document.querySelectorAll('[data-state=gap]').length];
        const found = [];
        for (let step = 0; step < 5; step++) document.querySelector('#next').click();
        found.push(seen());
        for (let step = 0; step < 2; step++) document.dispatchEvent(new KeyboardEvent('keydown', { key: 'ArrowRight' }));
        found.push(seen(), document.querySelector('#routes').textContent, document.images.length);
        document.body.textContent = JSON.stringify(found);"#;
    let expected = json!([
        ["5 of 55: route_reservation_1(train1, A2)", "occupied", "reserved", "overlap", "red", "train1", 3],
        ["7 of 55: route_lock(A2)", "occupied", "locked", "overlap", "green", "train1", 3],
        "Reserved: from_west. Locked: A2.",
        0,
    ]);
    assert_eq!(visit(&project, &page, script), expected);
}

#[test]
fn a_train_on_two_sections_is_named_once() {
    let project = interlocking();
    let trace = project.read("Passing_loop.trace");
    project.write("own.trace", trace.lines().take(37).collect::<Vec<_>>().join("\n"));
    run(&project, &format!("station draw {ROOT} --data {PLAN} --data {TABLE} --trace own.trace -o own.svg"));
    assert_eq!([">train1<", ">train2<"].map(|name| project.read("own.svg").matches(name).count()), [1, 1]);
}
