//! Developments with a known fault: exactly the obligations that it breaks stay unproved.

use crate::support::Project;

#[track_caller]
fn check(components: &[&str], expected: &[&str]) {
    let statuses = Project::of(components).statuses(&[".", "--timeout", "5"]);
    let unproved = statuses.iter().filter(|(_, status)| status != "proved");
    assert_eq!(unproved.map(|(name, _)| name).collect::<Vec<_>>(), expected, "{components:#?}");
}

const CELL: &str = "MACHINE Cell VARIABLES cc INVARIANT cc : 0..3 INITIALISATION cc := 0
    OPERATIONS up = PRE cc < 3 THEN cc := cc + 1 END; down = IF cc > 0 THEN cc := cc - 1 END;
    rr <-- get = BEGIN rr := cc END END";

#[test]
fn the_initialisation_assumes_no_invariant_of_its_own() {
    check(
        &["MACHINE M CONSTANTS kk PROPERTIES kk : NAT VARIABLES xx INVARIANT xx : NAT & kk > 0
           ASSERTIONS kk > 0 INITIALISATION xx := 6 / kk END"],
        &["M INITIALISATION/xx/WD", "M INITIALISATION/invariant.1/INV", "M INITIALISATION/invariant.2/INV"],
    );
    check(&[CELL, "MACHINE M SEES Cell VARIABLES xx INVARIANT xx : 0..3 INITIALISATION xx <-- get END"], &[]);
    check(
        &[CELL, "MACHINE M INCLUDES Cell INVARIANT cc >= 1 & cc = 2 INITIALISATION up END"],
        &["M INITIALISATION/invariant.2/INV"],
    );
}

#[test]
fn nothing_helps_to_prove_itself() {
    check(
        &["MACHINE M CONSTANTS kk PROPERTIES kk : NAT & 6 / kk = 2 & kk > 0 ASSERTIONS kk = 4; kk > 3 END"],
        &["M PROPERTIES/properties.2/WD", "M ASSERTIONS/assertions.1/THM"],
    );
    check(
        &[
            "MACHINE Box(nn) CONSTRAINTS nn : NAT & nn > 0 ASSERTIONS nn /= 0 END",
            "MACHINE M CONSTANTS kk PROPERTIES kk : NAT INCLUDES aa.Box(kk), bb.Box(kk + 1 - kk) END",
        ],
        &["M PARAMETERS/aa.Box.constraints.2/PAR"],
    );
}

#[test]
fn a_set_parameter_is_finite_and_not_empty() {
    let pick = "MACHINE Pick(ITEM) VARIABLES xx INVARIANT xx : ITEM INITIALISATION xx :: ITEM END";
    check(&[pick, "MACHINE M INCLUDES Pick(1..3) INVARIANT xx < 4 END"], &[]);
    check(&[pick, "MACHINE M INCLUDES Pick(3..1) END"], &["M PARAMETERS/Pick.ITEM/PAR"]);
    check(&[pick, "MACHINE M INCLUDES Pick(NATURAL) END"], &["M PARAMETERS/Pick.ITEM/PAR"]);
}

#[test]
fn renamed_instances_are_apart_at_every_depth() {
    check(
        &[
            CELL,
            "MACHINE Started INCLUDES Cell PROMOTES down INITIALISATION up END",
            "MACHINE M INCLUDES aa.Started, bb.Started INVARIANT aa.cc <= 1 & bb.cc = 1
             OPERATIONS one = aa.down; other = bb.down END",
        ],
        &["M other/invariant.2.path1/INV"],
    );
}

#[test]
fn the_includer_keeps_what_ties_a_user_to_the_machine_used() {
    let user = "MACHINE User USES Cell VARIABLES uu INVARIANT uu : NAT & uu <= cc INITIALISATION uu := 0
        OPERATIONS catch_up = uu := cc END";
    check(&[CELL, user, "MACHINE M EXTENDS Cell, User END"], &["M down/User.invariant.2.path1/INV"]);
}

#[test]
fn a_parallel_branch_does_not_lean_on_the_guard_of_another() {
    check(
        &[
            CELL,
            "MACHINE M INCLUDES Cell VARIABLES xx INVARIANT xx : BOOL INITIALISATION xx := TRUE
             OPERATIONS both = BEGIN SELECT cc < 3 THEN xx := FALSE END || up END END",
        ],
        &["M both/up.pre.1/PRE"],
    );
}

const SPEC: &str = "MACHINE Spec VARIABLES xx INVARIANT xx : 0..9 INITIALISATION xx :: 0..1
    OPERATIONS add(nn) = PRE nn : 1..2 & xx + nn < 9 THEN xx := xx + nn END END";

#[test]
fn a_chain_assumes_every_level_and_an_inherited_operation_keeps_the_new_invariant() {
    let doubled = "REFINEMENT R1 REFINES Spec VARIABLES yy INVARIANT yy = 2 * xx INITIALISATION yy := 2
        OPERATIONS add(nn) = yy := yy + 2 * nn END";
    let flagged = "REFINEMENT R2 REFINES R1 VARIABLES yy, ff INVARIANT ff : BOOL & yy < 18 & yy < 16
        INITIALISATION yy, ff := 2, TRUE END";
    let wrong = "REFINEMENT R3 REFINES R2 VARIABLES yy INITIALISATION yy := 0 OPERATIONS add(nn) = skip END";
    check(
        &[SPEC, doubled, flagged, wrong],
        &["R2 add/invariant.3/INV", "R3 INITIALISATION/yy/SIM", "R3 add/yy/SIM"],
    );
}

#[test]
fn an_abstract_choice_is_matched_without_an_equation() {
    let spec = "MACHINE Spec SETS ITEM VARIABLES ss INVARIANT ss <: ITEM INITIALISATION ss := {}
        OPERATIONS grow = ANY ii WHERE ii : ITEM - ss THEN ss := ss \\/ {ii} END END";
    let refined = |guard: &str| {
        format!(
            "REFINEMENT R REFINES Spec VARIABLES rest INVARIANT rest = ITEM - ss INITIALISATION rest := ITEM
             OPERATIONS grow = ANY jj WHERE {guard} THEN rest := rest - {{jj}} END END"
        )
    };
    check(&[spec, &refined("jj : rest")], &[]);
    check(&[spec, &refined("jj : ITEM")], &["R grow/where.1/SIM"]);
}

#[test]
fn values_meet_the_properties_of_every_level() {
    let spec = "MACHINE Spec SETS ITEM CONCRETE_CONSTANTS kk ABSTRACT_CONSTANTS half
        PROPERTIES kk : ITEM & half : NAT & half * 2 = card(ITEM) END";
    let valued = |values: &str| format!("IMPLEMENTATION Code REFINES Spec VALUES {values} END");
    check(&[spec, &valued("ITEM = 1..4; kk = 4")], &[]);
    check(&[spec, &valued("ITEM = 1..4; kk = 5")], &["Code VALUES/Spec.properties.1/VAL"]);
    check(&[spec, &valued("ITEM = 1..3; kk = 1")], &["Code VALUES/Spec.properties.2/VAL"]);
}

#[test]
fn a_loop_forgets_all_that_it_may_change() {
    let spec = "MACHINE Spec OPERATIONS rr <-- run = rr := 0 END";
    let code = |invariant: &str, variant: &str| {
        format!(
            "IMPLEMENTATION Code REFINES Spec IMPORTS Cell OPERATIONS rr <-- run = VAR ii IN
               ii <-- get; WHILE ii > 0 DO down; ii := ii - 1 INVARIANT {invariant} VARIANT {variant} END;
               rr <-- get END END"
        )
    };
    check(&[CELL, spec, &code("ii : 0..3 & cc = ii", "ii")], &[]);
    check(&[CELL, spec, &code("ii : 0..3", "ii")], &["Code run/rr/SIM"]);
    check(&[CELL, spec, &code("ii : 0..2 & cc = ii", "ii")], &["Code run/loop.1/ENTRY"]);
    check(&[CELL, spec, &code("ii : 0..3 & cc = ii", "ii - 1")], &["Code run/variant/NAT"]);
    check(&[CELL, spec, &code("ii : 0..3 & cc = ii", "3")], &["Code run/variant/VAR"]);
}

#[test]
fn a_loop_invariant_speaks_of_the_abstraction_and_sums_stay_in_range() {
    let spec = |bound: &str| {
        format!(
            "MACHINE Spec CONCRETE_VARIABLES xx INVARIANT xx : INT INITIALISATION xx := 0
             OPERATIONS add = PRE xx : NAT & xx <= MAXINT - {bound} THEN xx := xx + 2 END END"
        )
    };
    let code = |step: &str| {
        format!(
            "IMPLEMENTATION Code REFINES Spec INITIALISATION xx := 0 OPERATIONS add = VAR ii IN ii := 0;
             WHILE ii < 2 DO xx := {step}; ii := ii + 1 INVARIANT ii : 0..2 & xx = xx$0 + ii VARIANT 2 - ii END
             END END"
        )
    };
    check(&[&spec("2"), &code("xx + 1")], &[]);
    check(&[&spec("2"), &code("xx + 2 - 1")], &["Code add/xx/OVF"]);
    check(&[&spec("3"), &code("xx + 2")], &["Code add/loop.2/LOOP"]);
}

#[test]
fn a_local_operation_is_called_by_its_specification_and_assumes_no_invariant() {
    let spec = "MACHINE Spec CONCRETE_VARIABLES xx INVARIANT xx : 1..2 INITIALISATION xx := 1
        OPERATIONS reset = xx := 1 END";
    let code = |local: &str, body: &str| {
        format!(
            "IMPLEMENTATION Code REFINES Spec INITIALISATION xx := 1 LOCAL_OPERATIONS mend = {local}
             OPERATIONS mend = {body}; reset = BEGIN xx := 0; mend END END"
        )
    };
    check(&[spec, &code("xx := 1", "xx := 1")], &[]);
    check(&[spec, &code("xx :: 1..2", "xx := 1")], &["Code reset/xx/SIM"]);
    check(&[spec, &code("xx := 1", "IF xx = 2 THEN xx := 1 END")], &["Code mend/xx.path2/SIM"]);
}

#[test]
fn an_imported_machine_takes_over_a_variable_by_name() {
    let spec = "MACHINE Spec VARIABLES cc INVARIANT cc : 0..3 INITIALISATION cc := 0
        OPERATIONS keep = skip; up = PRE cc < 2 THEN cc := cc + 1 END END";
    check(
        &[CELL, spec, "IMPLEMENTATION Code REFINES Spec IMPORTS Cell PROMOTES up OPERATIONS keep = down END"],
        &["Code keep/cc.path1/SIM"],
    );
}

#[test]
fn a_loop_in_the_abstraction_is_matched_by_its_invariant() {
    let spec = "MACHINE Spec OPERATIONS rr <-- run = BEGIN rr := 0;
        WHILE rr < 3 DO rr := rr + 1 INVARIANT rr : 0..3 VARIANT 3 - rr END END END";
    check(&[spec, "REFINEMENT R REFINES Spec OPERATIONS rr <-- run = rr := 3 END"], &[]);
    check(&[spec, "REFINEMENT R REFINES Spec OPERATIONS rr <-- run = rr := 2 END"], &["R run/rr/SIM"]);
}

#[test]
fn what_is_correct_for_no_reason_gets_one_warning() {
    let machine = |properties: &str, invariant: &str, initialisation: &str, body: &str| {
        format!(
            "MACHINE M CONSTANTS kk PROPERTIES kk : {properties} VARIABLES xx INVARIANT xx : {invariant}
             INITIALISATION xx :: {initialisation} OPERATIONS act = {body} END"
        )
    };
    let cases = [
        (machine("0..1", "0..1", "0..1", "SELECT xx = 1 THEN xx :: 0..kk END"), None),
        (machine("1..0", "0..1", "0..1", "SELECT xx = 1 THEN xx :: 0..kk END"), Some("PROPERTIES")),
        (machine("0..1", "1..0", "0..1", "SELECT xx = 1 THEN skip END"), Some("invariant")),
        (machine("0..1", "0..1", "1..0", "skip"), Some("`INITIALISATION` can never")),
        (machine("0..1", "0..1", "0..1", "PRE xx = 2 THEN xx :: 0..1 END"), Some("precondition")),
        (machine("0..1", "0..1", "0..1", "SELECT xx = 2 THEN xx :: 0..1 END"), Some("SELECT")),
        (machine("0..1", "0..1", "0..1", "xx :(xx : 0..1 & xx > xx$0 + 1)"), Some("predicate")),
    ];
    for (text, expected) in cases {
        let report = Project::of(&[&text]).run(&["prove", "--no-cache", "--format", "json", "."]).json();
        let warnings = report["diagnostics"].as_array().unwrap();
        assert_eq!(warnings.len(), usize::from(expected.is_some()), "{text}\n{warnings:#?}");
        assert!(
            expected.is_none_or(|word| warnings[0]["message"].as_str().unwrap().contains(word)),
            "{warnings:#?}"
        );
    }
}
