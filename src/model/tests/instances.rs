//! What linking makes of names and sets.

use super::{accepted, shown};
use crate::model::{Declaration, StatementKind};

fn typed(declarations: &[Declaration]) -> Vec<String> {
    declarations.iter().map(|declared| format!("{}: {}", declared.var.name, declared.var.ty)).collect()
}

const STORE: &str = "MACHINE Store(ITEM, cap) CONSTRAINTS cap : NAT VARIABLES held, pick, link
    INVARIANT held <: ITEM & card(held) <= cap & {pick} /= held & link : ITEM <-> ITEM
    ASSERTIONS !xx.(xx : held or xx /: held) & closure(link) <: ITEM * ITEM
    INITIALISATION held, link := {}, {} || pick :(btrue)
    OPERATIONS add(xx) = held := {xx} END";

#[test]
fn a_set_argument_turns_types_into_memberships() {
    let top = accepted(&[STORE, "MACHINE Top INCLUDES a.Store(1..3, 2) END"]);
    let (reference, store) = (&top.references[0], &top.references[0].instance);
    assert_eq!(typed(&store.parameters), ["a.Store.cap: INTEGER", "a.Store.ITEM: POW(INTEGER)"]);
    let arguments: Vec<_> =
        reference.arguments.iter().map(|given| (given.target.name.as_str(), given.is_carrier)).collect();
    assert_eq!(arguments, [("a.Store.ITEM", true), ("a.Store.cap", false)]);
    assert_eq!(shown(&store.invariant)[..2], ["a.pick : a.Store.ITEM", "a.held <: a.Store.ITEM"]);
    assert_eq!(
        shown(&store.assertions),
        [
            "!xx.(xx : a.Store.ITEM => xx : a.held or xx /: a.held)",
            "a.Store.ITEM <| closure(a.link) <: a.Store.ITEM * a.Store.ITEM"
        ]
    );
    assert_eq!(store.operations[0].name.as_str(), "a.add");
    let StatementKind::Precondition { condition, .. } = &store.operations[0].body.kind else {
        panic!("no PRE")
    };
    assert_eq!(shown(condition), ["xx : a.Store.ITEM"]);
}

#[test]
fn a_given_set_as_argument_is_substituted() {
    let top =
        accepted(&[STORE, "MACHINE Top SETS KEY = {k1, k2} EXTENDS Store(KEY, 2) INVARIANT pick = k1 END"]);
    let store = &top.references[0].instance;
    assert!(store.carriers.is_empty());
    assert_eq!(typed(&store.variables)[..2], ["held: POW(KEY)", "pick: KEY"]);
    assert_eq!(top.operations[0].parameters[0].ty.to_string(), "KEY");
}

#[test]
fn a_valued_set_retypes_the_chain() {
    let implementation = accepted(&[
        "MACHINE M SETS SS CONSTANTS cc PROPERTIES {cc} /= SS CONCRETE_VARIABLES vv INVARIANT vv /= cc INITIALISATION vv :: SS END",
        "IMPLEMENTATION I REFINES M VALUES SS = 1..3; cc = 1 INITIALISATION vv := 2 END",
    ]);
    let machine = implementation.abstraction.as_ref().expect("refines");
    assert_eq!(typed(&machine.constants), ["cc: INTEGER", "SS: POW(INTEGER)"]);
    assert_eq!(shown(&machine.properties)[0], "cc : SS");
    assert_eq!(shown(&machine.invariant)[0], "vv : SS");
    assert_eq!(typed(&implementation.variables), ["vv: INTEGER"]);
    assert_eq!(implementation.values.iter().map(|value| value.is_carrier).collect::<Vec<_>>(), [true, false]);
}

#[test]
fn different_things_with_one_name_stay_apart() {
    let top = accepted(&[
        "MACHINE Far SETS SS CONSTANTS nn PROPERTIES nn = 1 & card(SS) = 1 END",
        "MACHINE Near SEES Far END",
        "MACHINE Top SEES Near SETS SS CONSTANTS nn PROPERTIES nn = 2 & card(SS) = 2 END",
    ]);
    assert_eq!(
        shown(&top.references[0].instance.references[0].instance.properties),
        ["Far.nn = 1", "card(Far.SS) = 1"]
    );
    let last = accepted(&[
        "MACHINE M VARIABLES xx INVARIANT xx = 1 INITIALISATION xx := 1 OPERATIONS go(yy) = PRE yy = xx THEN skip END END",
        "REFINEMENT R REFINES M OPERATIONS go(yy) = skip END",
        "REFINEMENT S REFINES R VARIABLES xx, yy INVARIANT xx = 2 & yy = 2 INITIALISATION xx, yy := 2, 2
         OPERATIONS go(yy) = ANY xx WHERE xx = yy THEN skip END END",
    ]);
    let machine = last.levels().last().expect("a machine");
    assert_eq!(shown(&machine.invariant), ["M.xx = 1"]);
    assert_eq!(last.operations[0].parameters, machine.operations[0].parameters);
    let StatementKind::Any { guard, .. } = &last.operations[0].body.kind else { panic!("no ANY") };
    assert_eq!(shown(guard), ["xx$1 = R.yy"]);
}

#[test]
fn a_machine_that_is_seen_and_included_has_one_set_of_variables() {
    let top =
        accepted(&[STORE, "MACHINE Eye SEES Store END", "MACHINE Top INCLUDES Eye, Store(1..3, 2) END"]);
    let seen = &top.references[0].instance.references[0].instance;
    assert_eq!(typed(&seen.variables), typed(&top.references[1].instance.variables));
}

#[test]
fn parallel_calls_assert_what_they_could_break_together() {
    let top = accepted(&[
        "MACHINE Pair VARIABLES aa, bb INVARIANT aa : NAT & bb : NAT & aa + bb <= 1 INITIALISATION aa, bb := 0, 0
         OPERATIONS left = PRE bb = 0 THEN aa := 1 END; right = PRE aa = 0 THEN bb := 1 END END",
        "MACHINE Top INCLUDES Pair OPERATIONS both = left || right END",
    ]);
    let StatementKind::Sequence(steps) = &top.operations[0].body.kind else { panic!("no check") };
    let StatementKind::Assert { condition, .. } = &steps[1].kind else { panic!("no check") };
    assert_eq!(shown(condition), ["aa + bb <= 1"]);
}

#[test]
fn updates_and_old_values_are_spelt_out() {
    let machine = accepted(&[
        "MACHINE M VARIABLES ff, rr INVARIANT ff : NAT +-> (NAT +-> NAT) & rr : struct(aa : NAT, bb : BOOL)
        INITIALISATION ff := {} || rr := rec(bb : TRUE, aa : 0)
        OPERATIONS set = ff(1)(2), rr'aa := 3, 4; grow = ff :(ff$0 <: ff) END",
    ]);
    let StatementKind::Assign(pairs) = &machine.operations[0].body.kind else { panic!("no assignment") };
    let values: Vec<_> = pairs.iter().map(|(_, value)| value.to_string()).collect();
    assert_eq!(values, ["ff <+ {1 |-> (ff(1) <+ {2 |-> 3})}", "rec(aa : 4, bb : rr'bb)"]);
    let StatementKind::BecomesSuch { predicate, .. } = &machine.operations[1].body.kind else {
        panic!("no choice")
    };
    assert_eq!(predicate.to_string(), "ff <: ff$1");
}
