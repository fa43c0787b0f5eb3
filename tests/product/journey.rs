//! The interlocking is not correct for want of anything to do: a layout meets its axioms, and on
//! it trains run round the loop, reverse and are called on, using every operation.

use std::collections::BTreeMap;

use crate::support::Project;

const SETS: &str = "SECTION = {west, w1, up, down, w2, siding, east, line};
    ROUTE = {in_up, in_down, out_down, onward, back, call}; POINT = {p1, p2, trap};
    SIGNAL = {s_far, s_in, s_down, s_east, s_back}; TRAIN = {t1, t2};";

const DATA: &str = "
    track = {west |-> w1, w1 |-> up, w1 |-> down, up |-> w2, down |-> w2, w2 |-> siding, w2 |-> east,
      east |-> line, line |-> west} &
    route_kind = (ROUTE * {main_route}) <+ {back |-> shunt_route, call |-> call_on_route} &
    direction = (ROUTE * {clockwise}) <+ {back |-> anticlockwise} &
    first_section = {in_up |-> w1, in_down |-> w1, out_down |-> w2, onward |-> line, back |-> w1, call |-> line} &
    last_section =
      {in_up |-> up, in_down |-> down, out_down |-> east, onward |-> west, back |-> west, call |-> line} &
    berth = {in_up |-> west, in_down |-> west, out_down |-> down, onward |-> east, back |-> up, call |-> east} &
    route_sections = first_section \\/ last_section &
    place = (last_section * {2}) <+ (first_section * {1}) &
    runs_on = {in_down |-> out_down, out_down |-> onward, out_down |-> call, onward |-> in_down} &
    reverses_into = {in_up |-> back} &
    overlap = {in_up |-> w2, in_down |-> w2, out_down |-> line, onward |-> w1} &
    called_towards = {call |-> west} &
    point_section = {p1 |-> w1, p2 |-> w2, trap |-> w2} &
    leg = {p1 |-> normal |-> up, p1 |-> reverse |-> down, p2 |-> normal |-> up, p2 |-> reverse |-> down,
      trap |-> normal |-> siding, trap |-> reverse |-> east} &
    paired = {p1 |-> p2, p2 |-> p1} &
    setting = ({in_up, back} * {p1, p2} * {normal}) \\/
      (({in_down, out_down} * {p1, p2} \\/ {out_down |-> trap}) * {reverse}) &
    route_points = dom(setting) &
    signal_kind = (SIGNAL * {main_signal}) <+ {s_far |-> distant_signal, s_back |-> shunt_signal} &
    entry_signal = {in_up |-> s_in, in_down |-> s_in, out_down |-> s_down, onward |-> s_east,
      back |-> s_back, call |-> s_east} &
    repeats = {s_far |-> s_in} &
    home_route = {t1 |-> in_up, t2 |-> in_down} &
    home_section = {t1 |-> up, t2 |-> down}";

fn between<'a>(text: &'a str, start: &str, end: &str) -> &'a str {
    text.split_once(start).unwrap().1.split_once(end).unwrap().0
}

/// The last refinement as a machine whose guards are preconditions, which a caller has to prove.
fn flattened(project: &Project) -> String {
    let levels = ["Interlocking.mch", "Interlocking_points.ref", "Interlocking_signals.ref"]
        .map(|file| project.read(file));
    let mut operations = BTreeMap::new();
    for text in levels.iter().flat_map(|level| between(level, "\nOPERATIONS\n", "\nEND\n").split(";\n\n")) {
        let header = text.lines().find(|line| line.ends_with(") =")).unwrap();
        operations.insert(
            header,
            text.replace("SELECT", "PRE").replace("THEN\n    PRE", "&").replace("END\n  END", "END"),
        );
    }
    format!(
        "MACHINE Flat SEES Layout VARIABLES {} INVARIANT {} INITIALISATION {} OPERATIONS {} END",
        between(&levels[2], "\nVARIABLES", "\nINVARIANT"),
        levels.each_ref().map(|level| between(level, "\nINVARIANT", "\nASSERTIONS")).join(" & "),
        between(&levels[2], "\nINITIALISATION", "\nOPERATIONS"),
        operations.into_values().collect::<Vec<_>>().join(";"),
    )
}

#[test]
fn trains_make_whole_journeys_on_a_layout_that_meets_the_axioms() {
    let project = Project::copy_of("machines/interlocking");
    let layout = project.read("Layout.mch").replace("SECTION; ROUTE; POINT; SIGNAL; TRAIN;", SETS);
    project.write("Layout.mch", layout.replace("\nPROPERTIES", &format!("\nPROPERTIES {DATA} ASSERTIONS")));
    project.write("Flat.mch", flattened(&project));
    let run = |train: &str, route: &str, end: &str| {
        format!(
            "route_lock({route}); front_move_1({train}, {route}); front_move_2({train}, {end});
             back_move_2({train}); back_move_1({train}, {end}); route_freeing({route})"
        )
    };
    let steps = [
        "route_reservation_1(t2, out_down); point_positioning_2(out_down, p2); point_positioning_1(out_down, trap)",
        &run("t2", "out_down", "east"),
        "route_reservation_1(t2, onward)",
        &run("t2", "onward", "west"),
        "route_reservation_1(t2, in_down)",
        &run("t2", "in_down", "down"),
        "route_reservation_2(t1, back); point_positioning_2(back, p1)",
        &run("t1", "back", "west"),
        "route_reservation_1(t2, out_down); point_positioning_2(out_down, p1)",
        &run("t2", "out_down", "east"),
        "route_reservation_1(t2, call); route_lock(call); front_move_1(t2, call); back_move_2(t2)",
    ];
    let journey = format!(
        "MACHINE Journey SEES Layout INCLUDES Flat INVARIANT occupant = {{west |-> t1, line |-> t2}}
         INITIALISATION {} END",
        steps.join(";")
    );
    project.write("Journey.mch", journey);
    let statuses = project.statuses(&["Layout.mch", "Journey.mch", "--only", "ASSERTIONS,INITIALISATION"]);
    assert!(statuses.len() > 200);
    let unproved: Vec<_> = statuses.iter().filter(|(_, status)| status != "proved").collect();
    assert!(unproved.is_empty(), "{unproved:?}");
}
