//! What goals look like, and how they grow.

use super::obligations_of;

#[track_caller]
fn check(components: &[&str], group: &str, expected: &[&str]) {
    let obligations = obligations_of(components);
    let in_group = obligations.iter().filter(|obligation| obligation.group == group);
    let found: Vec<_> =
        in_group.map(|obligation| format!("{}: {}", obligation.id, obligation.goal)).collect();
    assert_eq!(found, expected);
}

#[test]
fn only_touched_conjuncts_give_goals_and_ids_are_unique() {
    let machine = "MACHINE M VARIABLES xx, yy
        INVARIANT /* @label small */ xx : 0..9 & yy : NAT & /* @label small */ xx <= yy
        INITIALISATION xx, yy := 0, 0
        OPERATIONS act = BEGIN IF xx > 0 THEN xx := 0 END; xx := xx + 1 END END";
    check(&[machine], "act", &["act/small/INV: xx$1 + 1 : 0..9", "act/small-2/INV: xx$1 + 1 <= yy"]);
}

#[test]
fn witnesses_come_from_results_kept_variables_guards_and_gluing() {
    let machine = "MACHINE M VARIABLES xx, yy INVARIANT xx : NAT & yy : NAT INITIALISATION xx, yy := 0, 0
        OPERATIONS rr <-- act = ANY aa, bb WHERE aa : NAT & bb = aa + 1 THEN
          xx :: 1..bb || yy :(yy : NAT & yy > yy$0) || rr := aa END END";
    let refinement = "REFINEMENT R REFINES M VARIABLES xx, zz INVARIANT yy = zz + 1
        INITIALISATION xx, zz := 0, -1 OPERATIONS rr <-- act = rr, xx, zz := 5, 2, zz + 3 END";
    let expected = [
        "act/where.1/GRD: 5 : NAT",
        "act/xx/GRD: 2 : 1..5 + 1",
        "act/yy/GRD: zz + 3 + 1 : NAT",
        "act/yy-2/GRD: zz + 3 + 1 > yy",
    ];
    check(&[machine, refinement], "act", &expected);
}

#[test]
fn the_same_branching_at_both_levels_is_not_multiplied() {
    let body = |name: &str| {
        format!("act(nn) = PRE nn : NAT THEN IF nn > 1 THEN {name} := 1 ELSE {name} := nn END END")
    };
    let machine = format!(
        "MACHINE M VARIABLES xx INVARIANT xx : NAT INITIALISATION xx := 0 OPERATIONS {} END",
        body("xx")
    );
    let refinement = format!(
        "REFINEMENT R REFINES M VARIABLES yy INVARIANT yy : NAT & yy <= xx INITIALISATION yy := 0 OPERATIONS {} END",
        body("yy")
    );
    let expected = [
        "act/pre.1/PRE: nn : NAT",
        "act/invariant.1.path1/INV: 1 : NAT",
        "act/invariant.2.path1/INV: 1 <= 1",
        "act/invariant.1.path2/INV: nn : NAT",
        "act/invariant.2.path2/INV: nn <= nn",
    ];
    check(&[&machine, &refinement], "act", &expected);
}

#[test]
fn thirty_branchings_in_sequence_stay_small() {
    let steps = [
        "IF xx > yy THEN xx := xx - yy ELSE yy := yy + xx END",
        "CHOICE xx := xx + yy OR yy := xx * yy END",
        "xx, yy := xx + yy, xx - yy",
    ];
    for step in steps {
        let operation = |start| format!("OPERATIONS act = BEGIN {start}; {} END END", [step; 30].join("; "));
        let machine = format!(
            "MACHINE M VARIABLES xx, yy INVARIANT xx : INTEGER & yy : INTEGER & xx > 0 INITIALISATION xx, yy := 1, 1 {}",
            operation("xx :: 1..yy")
        );
        let refinement = format!(
            "REFINEMENT R REFINES M VARIABLES xx, yy INITIALISATION xx, yy := 1, 1 {}",
            operation("xx := 1")
        );
        for obligations in [obligations_of(&[&machine]), obligations_of(&[&machine, &refinement])] {
            let terms = obligations
                .iter()
                .flat_map(|obligation| obligation.hypotheses.terms().chain([obligation.goal]));
            let size: usize = terms.map(|term| term.size()).sum();
            assert!(
                (1..20).contains(&obligations.len()) && size < 20_000,
                "{step}: {} goals, {size}",
                obligations.len()
            );
        }
    }
}
