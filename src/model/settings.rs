//! What a user may choose about how files are read.

use std::path::PathBuf;

use crate::logic::{Op, Term};

#[derive(Clone, Debug)]
pub struct Settings {
    /// Searched for components and definition files, after the referring file's own folder.
    pub include_folders: Vec<PathBuf>,
    /// Refuse what Atelier B refuses.
    pub strict: bool,
    pub maxint: i64,
    pub minint: i64,
}

impl Default for Settings {
    fn default() -> Self {
        Self { include_folders: Vec::new(), strict: false, maxint: 2_147_483_647, minint: -2_147_483_647 }
    }
}

impl Settings {
    /// The meaning of a predefined name that depends on the settings.
    pub fn bounded(&self, name: &str) -> Option<Term> {
        let max = || Term::op(Op::MaxInt, [Term::integer(self.maxint)]);
        let min = || Term::op(Op::MinInt, [Term::integer(self.minint)]);
        let up_from = |low| Term::op(Op::Interval, [low, max()]);
        Some(match name {
            "MAXINT" => max(),
            "MININT" => min(),
            "NAT" => up_from(Term::integer(0)),
            "NAT1" => up_from(Term::integer(1)),
            "INT" => up_from(min()),
            _ => return None,
        })
    }
}
