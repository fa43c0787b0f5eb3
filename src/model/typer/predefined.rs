//! The names that B gives a meaning.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use crate::logic::{Op, Term, Type};
use crate::model::Settings;
use crate::syntax::Notation;

static OPERATORS: LazyLock<FxHashMap<&str, Op>> = LazyLock::new(|| {
    let named = Op::ALL.iter().filter(|op| matches!(op.notation(), Notation::Constant | Notation::Call));
    named.flat_map(|op| op.spellings().iter().map(|spelling| (*spelling, *op))).collect()
});

const SETS: [&str; 8] = ["INTEGER", "BOOL", "STRING", "REAL", "FLOAT", "NAT", "NAT1", "INT"];

pub const TREE_OPERATORS: [&str; 18] = [
    "tree", "btree", "const", "top", "sons", "prefix", "postfix", "sizet", "mirror", "rank", "father", "son",
    "subtree", "arity", "bin", "left", "right", "infix",
];

pub fn constant(name: &str, settings: &Settings) -> Option<Term> {
    let universe = match name {
        "INTEGER" | "ℤ" => Type::integer(),
        "BOOL" => Type::bool(),
        "STRING" => Type::string(),
        "REAL" | "ℝ" => Type::real(),
        "FLOAT" => Type::float(),
        _ => {
            let op = OPERATORS.get(name).filter(|op| op.notation() == Notation::Constant);
            return settings.bounded(name).or_else(|| op.map(|op| Term::op(*op, [])));
        }
    };
    Some(Term::universe(universe))
}

pub fn function(name: &str) -> Option<Op> {
    OPERATORS.get(name).copied().filter(|op| op.notation() == Notation::Call)
}

pub fn all() -> impl Iterator<Item = &'static str> {
    OPERATORS.keys().copied().chain(SETS)
}

/// Whether Atelier B reserves the name and ProB does not.
pub fn is_reserved_by_atelier(name: &str) -> bool {
    matches!(name, "floor" | "ceiling" | "real" | "REAL" | "FLOAT" | "plus" | "minus" | "multiply" | "divide")
        || TREE_OPERATORS.contains(&name)
}

pub fn is_reserved(name: &str) -> bool {
    (OPERATORS.contains_key(name) || SETS.contains(&name)) && !is_reserved_by_atelier(name)
}
