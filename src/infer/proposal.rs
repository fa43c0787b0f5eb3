//! Turning candidates into text, and checking that text like any other. Nothing else in inference is trusted.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::edit::{Insertion, as_conjunct, insertions, with_insertions};
use super::proofs::Goal;
use super::rules::{Candidate, Rules};
use super::site::Site;
use super::{Request, idiom, names};
use crate::logic::Term;
use crate::model::{Component, Conjunct, Loader};
use crate::obligations::is_contradiction;
use crate::proof::{Outcome, Prover, Status, Subject, SubjectResults};
use crate::source::{Diagnostic, Span};

/// How many obligations a thread tries between two looks at the clock.
const BATCH: u32 = 8;

pub struct Addition {
    pub label: String,
    pub text: String,
    /// The condition of the loop whose invariant it joins.
    pub at_loop: Option<Span>,
    /// The id of an obligation that is not proved without it.
    pub needed_by: Option<String>,
}

pub struct Proposal {
    pub additions: Vec<Addition>,
    /// What puts them into the component's text.
    pub insertions: Vec<Insertion>,
    /// The obligations of the component with them in.
    pub results: SubjectResults,
    /// The warnings of vacuous proofs, and errors in stored ones.
    pub remarks: Vec<Diagnostic>,
    /// Why the search ended without an answer.
    pub obstacle: Option<&'static str>,
}

/// The conjuncts of its invariant, and then those of each of its loops.
fn invariants(component: &Component) -> Vec<&[Conjunct]> {
    let loops = component.statements().filter_map(|statement| Some(statement.as_loop()?.1));
    [&component.invariant[..]].into_iter().chain(loops).collect()
}

impl Proposal {
    /// The component as it is.
    pub(super) fn empty(request: &Request) -> Proposal {
        Proposal::checked(request, request.component, Vec::new(), Vec::new())
    }

    fn checked(
        request: &Request,
        component: &Arc<Component>,
        additions: Vec<Addition>,
        insertions: Vec<Insertion>,
    ) -> Proposal {
        let mut subject = Subject::of_component(component, request.settings);
        let mut remarks = subject.read_proofs(request.proofs);
        remarks.retain(Diagnostic::is_error);
        let in_batches = subject.tasks.chunks(BATCH as usize * request.prover.jobs).flat_map(|tasks| {
            let timeout = request.prover.timeout.min(request.deadline.remaining() / BATCH);
            let prover = Prover { timeout, cache: request.prover.cache.clone(), ..*request.prover };
            match timeout.is_zero() {
                true => tasks.iter().map(|_| Outcome::open("the time ran out".into())).collect(),
                false => prover.outcomes(&[(&subject, tasks.iter().collect())], |_, _| {}),
            }
        });
        let outcomes: Vec<Outcome> = in_batches.collect();
        if outcomes.iter().all(|outcome| outcome.status == Status::Proved) {
            remarks.extend(request.prover.vacuity_warnings([&subject]));
        }
        Proposal {
            additions,
            insertions,
            results: SubjectResults { subject, outcomes },
            remarks,
            obstacle: None,
        }
    }

    /// `None` if the text cannot take them.
    pub(super) fn of(
        request: &Request,
        sites: &[Site],
        rules: &Rules,
        found: &[(Candidate, Option<Goal>)],
        is_plain: bool,
    ) -> Option<Proposal> {
        let component = request.component;
        let stated = invariants(component).into_iter().flatten().chain(&component.assertions);
        let mut taken: FxHashSet<String> =
            stated.filter_map(|conjunct| Some(conjunct.label?.to_string())).collect();
        let mut written: Vec<(&Site, String, Term, Vec<usize>)> = Vec::new();
        let mut edits = Vec::new();
        for (nth, site) in sites.iter().enumerate().rev() {
            let own: Vec<usize> = (0..found.len()).filter(|index| found[*index].0.site == nth).collect();
            let clauses: Vec<_> = own.iter().map(|index| &found[*index].0.clause).collect();
            let mut conjuncts = match is_plain {
                true => clauses
                    .iter()
                    .zip(0..)
                    .map(|(clause, nth)| (idiom::plainly(site, clause), vec![nth]))
                    .collect(),
                false => idiom::conjuncts(site, &clauses),
            };
            conjuncts.sort_by_key(|(term, _)| term.size());
            let first = written.len();
            for (term, positions) in conjuncts {
                written.push((
                    site,
                    names::label(site, term, &mut taken),
                    term,
                    positions.iter().map(|nth| own[*nth]).collect(),
                ));
            }
            let labelled: Vec<_> =
                written[first..].iter().map(|(_, label, term, _)| (&label[..], *term)).collect();
            if !labelled.is_empty() {
                edits.extend(insertions(component, site, &labelled)?);
            }
        }
        let label_of = |id: usize| {
            written
                .iter()
                .find(|(.., own)| own.iter().any(|index| found[*index].0.id == id))
                .map(|own| &own.1)
        };
        let addition = |(site, label, term, own): &(&Site, String, Term, Vec<usize>)| {
            let needs = own.iter().filter_map(|index| found[*index].1);
            let need = needs.min_by_key(|(_, id)| id.map(|id| label_of(id) == Some(label)));
            let needed_by = need.map(|(rule, id)| {
                rules.all[rule].obligation.id.replace("@inferred", id.and_then(label_of).unwrap_or(label))
            });
            Addition {
                label: label.clone(),
                text: as_conjunct(*term, usize::MAX >> 1),
                at_loop: site.at_loop.clone(),
                needed_by,
            }
        };
        let file = &component.span.file;
        let loader =
            Loader::new(request.settings).with_text(file.path(), with_insertions(file.text(), &edits));
        let stronger = loader.load_one(file.path(), &mut Vec::new(), &mut Vec::new())?;
        let begins = |(old, new): (&[Conjunct], &[Conjunct])| {
            old.len() <= new.len() && old.iter().zip(new).all(|(old, new)| old.term == new.term)
        };
        let keeps_all = invariants(component).into_iter().zip(invariants(&stronger)).all(begins);
        keeps_all
            .then(|| Proposal::checked(request, &stronger, written.iter().map(addition).collect(), edits))
    }

    pub(super) fn first_unproved(&self) -> Option<String> {
        let mut left = self.results.results().filter(|(_, outcome)| outcome.status != Status::Proved);
        left.next().map(|(task, _)| task.obligation.id.clone())
    }

    pub fn is_proved(&self) -> bool {
        self.results.outcomes.iter().all(|outcome| outcome.status == Status::Proved)
            && !self.remarks.iter().any(|remark| remark.is_error() || is_contradiction(remark))
    }

    /// Whether the obligations of the new conjuncts are proved, whatever becomes of the others.
    pub(super) fn has_invariant_additions(&self) -> bool {
        let is_about = |id: &str, label: &str| id.split(['/', '.', '-']).skip(1).any(|word| word == label);
        self.results.results().all(|(task, outcome)| {
            outcome.status == Status::Proved
                || !self.additions.iter().any(|one| is_about(&task.obligation.id, &one.label))
        })
    }
}
