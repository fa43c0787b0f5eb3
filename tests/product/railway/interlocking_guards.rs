//! The interlocking's proof depends on every guard that is there for safety.

use std::ops::Range;

use crate::support::Project;

const FOLDER: &str = "machines/interlocking";
const FILES: [&str; 4] =
    ["Reserving.def", "Interlocking.mch", "Interlocking_points.ref", "Interlocking_signals.ref"];

/// Guards that only keep an operation from being pointless, or a train from doing what no train can.
const NOT_FOR_SAFETY: [&str; 8] = [
    "call_on_is_needed",
    "called_by_set_route",
    "out_of_place",
    "not_yet_locked",
    "still_locked",
    "timer_running",
    "not_coming_back",
    "rails_lead_to_signal",
];

/// Each line has an operation, a guard where it first appears, and an obligation that needs it.
const NEEDED_BY: &str = include_str!("interlocking_guards.tsv");

struct Guard<'a> {
    operation: &'a str,
    label: &'a str,
    place: Range<usize>,
}

/// The labelled conjuncts of each guard. Those that the reservations share are taken as the first one's.
fn guards(text: &str) -> Vec<Guard<'_>> {
    let mut found = Vec::new();
    for (start, keyword) in ["SELECT\n", "WHERE\n", "route_is_available ==\n"]
        .into_iter()
        .flat_map(|keyword| text.match_indices(keyword))
    {
        let header = text[..start].lines().rfind(|line| line.ends_with(") ="));
        let operation =
            header.map_or("route_reservation_1", |header| header.trim().split('(').next().unwrap());
        let mut position = start + keyword.len();
        let conjuncts = text[position..].split(";\n").next().unwrap().split("THEN").next().unwrap();
        for conjunct in conjuncts.split("&\n") {
            let label = conjunct.trim().strip_prefix("/* @label ").and_then(|rest| rest.split(' ').next());
            found.extend(label.map(|label| Guard {
                operation,
                label,
                place: position..position + conjunct.len(),
            }));
            position += conjunct.len() + "&\n".len();
        }
    }
    found
}

#[test]
fn without_any_one_safety_guard_a_proved_obligation_fails() {
    let project = Project::copy_of(FOLDER);
    let proved = |only: &str, seconds: &str| {
        let statuses =
            project.statuses(&[".", "--no-scripts", "--engine", "smt", "--only", only, "--timeout", seconds]);
        statuses
            .into_iter()
            .filter(|(_, status)| status == "proved")
            .map(|(name, _)| name)
            .collect::<Vec<_>>()
    };
    let mut introduced = Vec::new();
    for file in FILES {
        let text = project.read(file);
        for Guard { operation, label, place } in guards(&text) {
            let key = format!("{operation}\t{label}\t");
            // A level that repeats a guard has to show that it implies the one above.
            if NOT_FOR_SAFETY.contains(&label) || introduced.contains(&key) {
                continue;
            }
            let obligation = NEEDED_BY.lines().find_map(|line| line.strip_prefix(&key));
            let only = format!(
                "{operation}/{}",
                obligation.unwrap_or_else(|| panic!("say which obligation needs {key}"))
            );
            introduced.push(key);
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
    assert_eq!(introduced.len(), NEEDED_BY.lines().count());
}
