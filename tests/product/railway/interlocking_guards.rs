//! The interlocking's proof depends on every guard that is there for safety.

use std::ops::Range;

use crate::support::Project;

const FOLDER: &str = "machines/interlocking";
const LEVELS: [&str; 3] = ["Interlocking.mch", "Interlocking_points.ref", "Interlocking_signals.ref"];

/// Guards that only keep an operation from being pointless.
const NOT_FOR_SAFETY: [&str; 5] =
    ["call_on_is_needed", "called_by_set_route", "out_of_place", "not_yet_locked", "still_locked"];

/// An obligation of its operation that needs the guard, where the guard first appears.
const NEEDED_BY: [(&str, &str); 28] = [
    ("on_preceding_route", "set_route_follows/INV"),
    ("on_opposite_route", "set_route_follows/INV"),
    ("wholly_in_berth", "reverses_from_berth/INV"),
    ("no_route_waiting", "one_route_at_a_time/INV"),
    ("sections_free", "one_route_per_section/INV"),
    ("overlap_free", "set_overlap_free/INV"),
    ("clear_of_other_overlaps", "overlap_not_shared/INV"),
    ("route_set_for_train", "one_train_per_section/INV"),
    ("at_the_signal", "covers_rear_route/INV"),
    ("on_one_route", "holds_own_routes/INV"),
    ("on_head_route", "head_on_its_route/INV"),
    ("next_after_head", "one_train_per_section/INV"),
    ("head_has_moved_on", "rear_behind_head/INV"),
    ("on_rear_route", "rear_on_its_route/INV"),
    ("next_after_rear", "released_behind_rear/INV"),
    ("head_on_later_route", "held_ahead_of_rear/INV"),
    ("rear_at_route_end", "train_on_its_routes/INV"),
    ("sections_unlocked", "set_route_avoids_locked/INV"),
    ("point_of_route", "lie/WD"),
    ("point_unlocked", "locked_points_in_place/INV"),
    ("point_is_single", "pairs_agree/INV"),
    ("point_is_paired", "pairs_agree/INV"),
    ("route_is_set", "locked_routes_apart/INV"),
    ("points_in_place", "locked_points_in_place/INV"),
    ("train_has_entered", "green_route_locked/INV"),
    ("train_has_cleared", "locked_while_in_use/INV"),
    ("route_locked", "locked_while_in_use/INV"),
    ("signal_green_for_route", "route_locked/GRD"),
];

struct Guard<'a> {
    operation: &'a str,
    label: &'a str,
    place: Range<usize>,
}

/// The conjuncts of each SELECT, which all have labels.
fn guards(text: &str) -> Vec<Guard<'_>> {
    let mut found = Vec::new();
    for (start, _) in text.match_indices("SELECT\n") {
        let header = text[..start].lines().rfind(|line| line.ends_with(") =")).unwrap();
        let operation = header.trim().split('(').next().unwrap();
        let mut position = start + "SELECT\n".len();
        let conjuncts = &text[position..];
        for conjunct in conjuncts[..conjuncts.find("THEN").unwrap()].split("&\n") {
            let label = conjunct.trim().strip_prefix("/* @label ").unwrap().split(' ').next().unwrap();
            found.push(Guard { operation, label, place: position..position + conjunct.len() });
            position += conjunct.len() + "&\n".len();
        }
    }
    found
}

#[test]
fn without_any_one_safety_guard_a_proved_obligation_fails() {
    let project = Project::copy_of(FOLDER);
    let proved = |only: &str, seconds: &str| {
        let statuses = project.statuses(&[".", "--no-scripts", "--only", only, "--timeout", seconds]);
        statuses
            .into_iter()
            .filter(|(_, status)| status == "proved")
            .map(|(name, _)| name)
            .collect::<Vec<_>>()
    };
    let mut introduced = Vec::new();
    for file in LEVELS {
        let text = project.read(file);
        for Guard { operation, label, place } in guards(&text) {
            if NOT_FOR_SAFETY.contains(&label) {
                continue;
            }
            let is_repeated = introduced.contains(&(operation.to_owned(), label.to_owned()));
            introduced.push((operation.to_owned(), label.to_owned()));
            let only = match NEEDED_BY.iter().find(|(guard, _)| *guard == label) {
                _ if is_repeated => format!("{operation}/{label}*/GRD"),
                Some((_, obligation)) => format!("{operation}/{obligation}"),
                None => panic!("say which obligation needs `{label}`"),
            };
            let before = proved(&only, "60");
            project.write(file, [&text[..place.start], " 0 = 0 ", &text[place.end..]].concat());
            // With the guard, each of these takes a small part of this time.
            let after = proved(&only, "0.5");
            project.write(file, &text);
            assert!(
                before.iter().any(|name| !after.contains(name)),
                "{file}: {only} does not need `{label}`"
            );
        }
    }
    assert!(introduced.len() >= 50, "only {} guards were found", introduced.len());
}
