//! What is true of the operators that have no definition by membership, written in B in `lemmas/`.

use std::sync::LazyLock;

use crate::kernel::{Instantiation, SetProperty, read_entries, read_statement};
use crate::logic::{Op, Term};

const FILES: [&str; 5] = [
    include_str!("lemmas/counting.lemmas"),
    include_str!("lemmas/numbers.lemmas"),
    include_str!("lemmas/sequences.lemmas"),
    include_str!("lemmas/functions.lemmas"),
    include_str!("lemmas/closure.lemmas"),
];
const SUPERSEDED: &str = include_str!("lemmas/superseded.lemmas");
const COSTLY: &str = include_str!("lemmas/costly.lemmas");

/// A statement to add for the terms of a script that match its triggers, which hold all its variables.
pub struct SmtLemma {
    #[cfg_attr(not(test), expect(dead_code, reason = "only a failing test names a lemma"))]
    pub name: &'static str,
    triggers: Vec<Term>,
    pub statement: Term,
    /// If it is only for the attempts with the costlier methods, or only for those without.
    pub with_methods: Option<bool>,
}

impl SmtLemma {
    pub fn all() -> &'static [SmtLemma] {
        static LEMMAS: LazyLock<Vec<SmtLemma>> = LazyLock::new(|| {
            let files = [(SUPERSEDED, Some(false)), (COSTLY, Some(true))].into_iter();
            let lemmas = files.chain(FILES.map(|file| (file, None))).flat_map(|(file, with_methods)| {
                let entries = read_entries(file).into_iter();
                entries.map(move |(name, text)| SmtLemma { with_methods, ..SmtLemma::read(name, &text) })
            });
            lemmas.collect()
        });
        &LEMMAS
    }

    /// `trigger ==> statement`, or `trigger and trigger ==> statement`.
    fn read(name: &'static str, text: &str) -> SmtLemma {
        let (triggers, statement) = text.split_once("==>").expect("a lemma has triggers");
        let as_predicate = |trigger: &str| match trigger.trim() {
            property if property.starts_with("finite(") || property.starts_with("sequence(") => {
                property.to_string()
            }
            expression => format!("({expression}) = ({expression})"),
        };
        let triggers: Vec<_> = triggers.split(" and ").map(as_predicate).collect();
        let whole = read_statement(&format!("({}) => ({statement})", triggers.join(" & ")));
        let [triggers, statement] = whole.operands(Op::Implies).expect("built above");
        let trigger = |predicate: Term| match (predicate.is(Op::Equal), predicate.args()[1].is(Op::Fin)) {
            (true, _) => predicate.args()[0],
            (false, true) => SetProperty::Finite.of(predicate.args()[0]),
            (false, false) => SetProperty::Sequential.of(predicate.args()[0]),
        };
        SmtLemma {
            name,
            triggers: triggers.conjuncts().into_iter().map(trigger).collect(),
            statement,
            with_methods: None,
        }
    }

    pub fn triggers(&self) -> &[Term] {
        &self.triggers
    }

    /// The statement for `terms`, one for each trigger.
    pub fn instance(&self, terms: &[Term]) -> Option<Term> {
        let mut instance = Instantiation::default();
        let fits = terms.len() == self.triggers.len()
            && self.triggers.iter().zip(terms).all(|(trigger, term)| instance.matches(*trigger, *term));
        fits.then(|| instance.apply(self.statement))
    }
}
