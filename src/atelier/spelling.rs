//! The operators that a `.pog` spelling may stand for.

use crate::logic::{Binder, Op, RealOp};

/// Types choose among the candidates; the suffix or prefix that also tells is not needed.
pub(super) fn operators(spelling: &str) -> Vec<(Op, bool)> {
    let plain = match spelling {
        "," => "|->",
        "(" => "()",
        "[" => "[]",
        "imin" | "rmin" => "min",
        "imax" | "rmax" => "max",
        _ if spelling.starts_with(char::is_alphabetic) => spelling,
        _ => spelling.trim_end_matches(['i', 'r', 'f', 's']),
    };
    let all = Op::ALL.iter().copied().chain(RealOp::ALL.iter().copied().map(Op::Real));
    all.filter(|op| *op != Op::SequenceOf)
        .filter_map(|op| {
            let negated = op.negated_spellings().contains(&plain);
            (negated || op.spellings().contains(&plain)).then_some((op, negated))
        })
        .collect()
}

pub(super) fn binder(spelling: &str) -> Option<Binder> {
    let plain = spelling.trim_start_matches(['i', 'r']);
    Binder::ALL.iter().copied().find(|binder| binder.spellings().contains(&plain))
}
