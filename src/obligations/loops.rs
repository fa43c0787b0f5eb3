//! WHILE: the loop invariant stands for any number of turns.

use std::sync::Arc;

use super::effect::Effect;
use super::execute::Executor;
use super::fact::Fact;
use super::initialised::{Claim, TrialChecks, assume_claims};
use super::point::{ExecutionMode, Point};
use super::postcondition::{observed, on_path};
use super::structure::{VarSet, mentions_any};
use super::{ObligationKind, ValueRole};
use crate::logic::{Op, Term};
use crate::model::{Conjunct, Footprint, Statement};

impl Executor<'_> {
    pub fn repeat(
        &mut self,
        condition: &Conjunct,
        body: &Statement,
        invariant: &[Fact],
        variant: &Fact,
        at: &Point,
    ) -> Effect {
        for goal in at.values(invariant) {
            self.require(ObligationKind::LoopEntry, &goal, at);
        }
        let mut changed = VarSet::default();
        body.add_written(&|var| Some(at.locate(var)), &mut changed);
        let mut effect = Effect::default();
        effect.writes.extend(changed.iter().map(|place| (*place, self.names.fresh(*place).term())));
        let mut store = at.store.clone();
        store.extend(&effect.writes);
        let (is_entered, first_turn) = (at.value(condition.term), self.trial(body, TrialChecks::Nothing, at));
        let (claims, turn) = (self.claims(invariant, at), Point { store: &store, ..at.clone() });
        self.check_claims(&claims, at);
        // The variant falls on every turn, so it tells the first from the others.
        let has_turned = turn.value(variant.term).equals(at.value(variant.term)).negated();
        let companions = |is_over| {
            let mut values = first_turn.companions(is_over, is_entered).collect();
            assume_claims(&claims, &mut values, &turn);
            values
        };
        let (at_head, at_end) = (companions(has_turned), companions(is_entered));
        store.extend(at_head);
        effect.writes.extend(at_end);

        effect.observations =
            observed(ValueRole::LoopHead, changed.iter().map(|place| (place, &store[place])));
        let outside = Arc::clone(&self.collector.observations);
        self.collector.observations = outside.iter().chain(&effect.observations).copied().collect();
        let any_turn = Point { store: &store, split: true, ..at.clone() };
        if at.mode.is_checked() {
            // The loop changes an instance only through its operations, which keep its invariant.
            let touched =
                self.instances.between_calls.iter().filter(|fact| mentions_any(fact.term, &changed));
            effect.facts = any_turn.global_values(&touched.cloned().collect::<Vec<_>>());
        }
        let any_turn = any_turn.assuming(&effect.facts);
        let holds = self.annotation(invariant, &any_turn);
        let any_turn = any_turn.assuming(&holds);
        effect.facts.extend(holds);
        let text = Fact::new(condition.label.unwrap_or("while".into()), condition.term, &condition.span);
        self.check_evaluation(&text, false, &any_turn);
        let goes_on = text.saying(any_turn.value(text.term));
        effect.facts.push(goes_on.negated());
        match at.mode {
            ExecutionMode::Checked | ExecutionMode::Code => {
                self.check_turn(goes_on, body, invariant, &claims, variant, &any_turn)
            }
            ExecutionMode::Trusted => {}
            ExecutionMode::Abstract => {
                // The proof cannot pick the state in which the loop ends, so it must hold for all that
                // the invariant allows. That is enough only if there is one, whatever else is chosen.
                let reached = Term::all(at.hypotheses.terms());
                let result = reached.implies(Fact::conjunction(&std::mem::take(&mut effect.facts)));
                if body.may_block() || mentions_any(result, &self.open) {
                    effect.facts.push(Fact::new("abstract_loop", Term::truth(false), &condition.span));
                } else {
                    self.loop_results.push(text.saying(result));
                    // Nor may the proof pick what the loop starts from, once it has seen how the loop ends.
                    let Footprint { read, changed } = Footprint::of_statement(body);
                    let first =
                        read.iter().chain(&changed).map(|var| at.value(var.term())).chain([is_entered]);
                    self.settled.extend(Term::free_vars_of(first));
                }
            }
        }
        self.collector.observations = outside;
        effect
    }

    fn check_turn(
        &mut self,
        goes_on: Fact,
        body: &Statement,
        invariant: &[Fact],
        claims: &[Claim],
        variant: &Fact,
        at: &Point,
    ) {
        self.check_defined(variant, at);
        let measure = at.value(variant.term);
        let is_natural = Term::op(Op::GreaterEqual, [measure, Term::integer(0)]);
        self.require(ObligationKind::VariantNatural, &variant.saying(is_natural), at);

        let (before, at) = (at.values(invariant), at.assuming(&[goes_on]));
        let paths = self.run(body, &at);
        for (index, path) in paths.iter().enumerate() {
            let mut store = at.store.clone();
            store.extend(&path.writes);
            let after = Point { store: &store, ..at.assuming(&path.facts) };
            let at_head = Arc::clone(&self.collector.observations);
            let more = path.observations.iter().copied().chain(observed(ValueRole::After, &path.writes));
            self.collector.observations = at_head.iter().copied().chain(more).collect();
            for (goal, held) in after.values(invariant).iter().zip(&before) {
                if goal.term != held.term {
                    self.require(ObligationKind::LoopStep, &on_path(goal, index, paths.len()), &after);
                }
            }
            self.check_claims(claims, &after);
            let decreases = variant.saying(Term::op(Op::Less, [after.value(variant.term), measure]));
            self.require(ObligationKind::VariantDecreases, &on_path(&decreases, index, paths.len()), &after);
            self.collector.observations = at_head;
        }
    }
}
