//! Whatever is changed in a station's tables, the data is refused or is safe.

use super::{ROOT, broken, edit, interlocking, run, texts};
use crate::support::Project;

const STATION: &str = include_str!("Junction.mch");

fn explore(project: &Project) -> serde_json::Value {
    run(project, &format!("explore {ROOT} --data Junction.mch --allow-deadlock --jobs 1 --format json"))
        .json()
}

/// The station with one cell changed to the next two elements of its set, or with one item of a list left out.
fn mutants() -> Vec<String> {
    let (head, tables) = STATION.split_once("tables_are_typed").unwrap();
    let sets: Vec<Vec<&str>> =
        head.split('{').skip(1).map(|set| set.split('}').next().unwrap().split(", ").collect()).collect();
    let (mut all, mut start) = (Vec::new(), STATION.len() - tables.len());
    for word in tables.split(|letter: char| !letter.is_alphanumeric() && letter != '_') {
        let (before, after) = (&STATION[..start], &STATION[(start + word.len()).min(STATION.len())..]);
        for set in sets.iter().filter(|set| set.contains(&word)) {
            let others =
                set.iter().cycle().skip_while(|own| **own != word).skip(1).take(2.min(set.len() - 1));
            all.extend(others.map(|other| format!("{before}{other}{after}")));
            let item_end = after.find([',', ']', '}']).unwrap();
            if before.ends_with(['[', '{']) || before.ends_with(", ") {
                let rest = after[item_end..].strip_prefix(", ");
                let shorter = rest.map_or_else(
                    || [before.trim_end_matches(", "), &after[item_end..]].concat(),
                    |rest| [before, rest].concat(),
                );
                all.extend((!after[..item_end].contains(['(', '{', '['])).then_some(shorter));
            }
        }
        start += word.len() + 1;
    }
    all
}

#[test]
fn a_changed_cell_is_refused_or_causes_no_collision_and_no_derailment() {
    let (project, mut explored) = (interlocking(), 0);
    let mutants = mutants();
    for text in mutants.iter().map(String::as_str).chain([STATION]) {
        project.write("Junction.mch", text);
        let checked = run(&project, "validate Layout.mch --data Junction.mch");
        assert!(matches!(checked.code, Some(0 | 1)), "{text}\n{}", checked.stderr);
        if checked.code == Some(0) {
            let report = explore(&project);
            let faults =
                texts(&report["findings"], "kind").into_iter().filter(|kind| *kind != "deadlock").count();
            assert!(report["complete"] == true && faults == 0, "{text}\n{report:#}");
            explored += 1;
        }
    }
    assert!(mutants.len() > 150 && explored > 10, "{explored} of {} were explored", mutants.len());
}

/// Trains go by the rails and the signals, so a hole in the axioms is not hidden by a train that follows its route.
#[test]
fn without_its_axiom_a_wrong_table_sends_a_train_astray_and_the_proof_fails() {
    for (axiom, old, new, file, obligation) in [
        (
            "way_follows_points",
            "points: {p1 |-> normal}, flank",
            "points: {}, flank",
            "Interlocking_points.ref",
            "ASSERTIONS/locked_way_is_open/THM",
        ),
        (
            "route_ends_at_a_signal",
            "over: [fork, platform], beyond: [sand]",
            "over: [fork], beyond: []",
            ROOT,
            "front_move_2/short_of_route_end/GRD",
        ),
    ] {
        let project = interlocking();
        project.write("Junction.mch", STATION);
        edit(&project, "Junction.mch", old, new);
        if axiom == "way_follows_points" {
            // As if the table had been read without looking at the points.
            let chosen = "needs => rr |-> pp |-> po : setting or (rr = arrive & po = normal))";
            edit(&project, "Tables.def", "needs => rr |-> pp |-> po : setting)", chosen);
        }
        assert_eq!(broken(&project, "Junction.mch").0, [axiom]);
        let layout = project.read("Layout.mch");
        let start = layout.find(&format!("/* @label {axiom} */")).unwrap();
        let end = start + 1 + layout[start + 1..].find("/* @label").unwrap();
        project.write("Layout.mch", [&layout[..start], &layout[end..]].concat());
        let report = explore(&project);
        assert!(
            texts(&report["findings"], "kind").iter().any(|kind| ["assertion", "refinement"].contains(kind)),
            "{report:#}"
        );
        let statuses = project.statuses(&[file, "--only", obligation, "--timeout", "1"]);
        assert!(statuses.len() == 1 && statuses[0].1 != "proved", "{statuses:?}");
    }
}

#[test]
fn a_mistyped_track_plan_is_refused() {
    for (old, new, axiom) in [
        // A leg that leads to the wrong section.
        (
            "approach |-> fork |-> trap |-> {p1 |-> reverse}",
            "approach |-> fork |-> siding |-> {p1 |-> reverse}",
            "track_goes_on",
        ),
        // A fork with no points, and one whose legs have the same position.
        (
            "approach |-> fork |-> trap |-> {p1 |-> reverse}",
            "approach |-> fork |-> trap |-> {}",
            "track_forks_only_at_points",
        ),
        ("trap |-> {p1 |-> reverse}", "trap |-> {p1 |-> normal}", "track_forks_only_at_points"),
        // Points in an overlap that nothing locks.
        ("over: [approach], beyond: []", "over: [approach], beyond: [fork]", "overlap_sets_its_points"),
        (
            "    enter |-> rec(kind: main_route, signal: block, over: [approach], beyond: [], points: {}, flank: {}),\n",
            "",
            "a_row_for_each_route",
        ),
    ] {
        let project = interlocking();
        project.write("Junction.mch", STATION);
        edit(&project, "Junction.mch", old, new);
        let labels = broken(&project, "Junction.mch").0;
        assert!(labels.iter().any(|label| label == axiom), "{new}: {labels:?}");
    }
}
