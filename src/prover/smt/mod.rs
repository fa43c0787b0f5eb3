//! The SMT oracle: a sequent is proved when Z3 finds its encoding unsatisfiable.

mod definitions;
mod emit;
mod encode;
mod lemma;
mod lower;
mod methods;
mod quantify;
mod script;
#[cfg(test)]
mod tests;
mod witness;

use std::time::Duration;

use super::solver::{self, Answer, Query};
use crate::kernel::{Oracle, Sequent, Theorem};
use crate::logic::Term;
use crate::runtime::Deadline;
use definitions::{Traced, inline_definitions};
use encode::{Encoding, encode};
pub(super) use methods::{compares_sizes, has_method};

/// One way to put a goal to Z3.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SmtAttempt {
    pub inlines_definitions: bool,
    /// How many times lemmas are added for the terms that lemmas bring.
    pub lemma_depth: u8,
    /// Whether the costlier methods are used: for cardinality, sums, sequences and closures.
    pub uses_methods: bool,
    /// Z3's resource count; 0 for no limit.
    pub resources: u32,
    pub options: &'static [(&'static str, &'static str)],
}

impl SmtAttempt {
    pub const STANDARD: SmtAttempt = SmtAttempt {
        inlines_definitions: true,
        lemma_depth: 2,
        uses_methods: false,
        resources: 0,
        options: &[],
    };

    /// On failure, Z3's answer. It is no evidence against the goal: the encoding is incomplete.
    pub fn prove(self, hypotheses: &[Term], goal: Term, deadline: Deadline) -> Result<Theorem, Answer> {
        let (encoding, hypotheses, traced_goal) = self
            .encode(hypotheses, goal, deadline)
            .ok_or_else(|| Answer::Unknown("too large to encode".into()))?;
        let query = Query {
            script: encoding.script,
            resources: self.resources,
            options: self.options.iter().map(|(name, value)| (name.to_string(), value.to_string())).collect(),
            wants_model: false,
            assumptions: encoding.switches,
        };
        let core = match solver::check(&query, deadline) {
            Answer::Unsat => Vec::new(),
            Answer::Core(core) => core,
            other => return Err(other),
        };
        let is_used = |(index, hypothesis): &(usize, Traced)| {
            core.contains(index) || encoding.relied_on.contains(&hypothesis.term)
        };
        let used =
            hypotheses.into_iter().enumerate().filter(is_used).flat_map(|(_, hypothesis)| hypothesis.sources);
        Ok(Theorem::on_the_word_of(Oracle::Smt, used.chain(traced_goal.sources).collect(), goal))
    }

    fn encode(
        self,
        hypotheses: &[Term],
        goal: Term,
        deadline: Deadline,
    ) -> Option<(Encoding, Vec<Traced>, Traced)> {
        let free = Term::free_vars_of(hypotheses.iter().copied().chain([goal]));
        if free.iter().any(|var| var.name.as_str().starts_with(['@', '#'])) {
            // The encoding keeps these names for itself.
            return None;
        }
        let mut hypotheses: Vec<_> =
            hypotheses.iter().map(|term| Traced { term: *term, sources: vec![*term] }).collect();
        let mut goal = Traced { term: goal, sources: Vec::new() };
        if self.inlines_definitions {
            inline_definitions(&mut hypotheses, &mut goal);
        }
        let terms: Vec<_> = hypotheses.iter().map(|hypothesis| hypothesis.term).collect();
        Some((encode(&terms, goal.term, self, deadline)?, hypotheses, goal))
    }
}

/// A whole SMT-LIB script that is `unsat` only if the sequent holds. `None` if it would be vast.
pub fn export(sequent: &Sequent) -> Option<String> {
    let hypotheses: Vec<_> = sequent.hypotheses.terms().collect();
    let (encoding, ..) = SmtAttempt { uses_methods: true, ..SmtAttempt::STANDARD }.encode(
        &hypotheses,
        sequent.goal,
        Deadline::after(Duration::from_secs(60)),
    )?;
    let switched_on: String = encoding.switches.iter().map(|switch| format!("(assert {switch})\n")).collect();
    Some(format!("(set-logic ALL)\n{}{switched_on}(check-sat)\n", encoding.script))
}
