//! Runs a statement forwards on symbolic values, noting what must hold on the way.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::effect::{Effect, Store, value_in};
use super::fact::{Fact, assuming};
use super::ledger::Ledger;
use super::names::{Names, deserves_name, stem};
use super::overflow::stays_within;
use super::structure::{VarSet, precondition};
use super::{Kind, Observation, Role};
use crate::logic::{Hypotheses, Op, Symbol, Term, Var};
use crate::model::{Operation, Statement, StatementKind};
use crate::source::Span;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mode {
    /// The text being proved.
    Checked,
    /// Text that has its own obligations elsewhere, such as an operation called.
    Trusted,
    /// The abstraction: its choices are for the proof to make, and its guards for the proof to meet.
    Abstract,
}

/// Where each declared name keeps its value. A name that is absent is a variable of the machine.
pub(super) type Scope = IndexMap<Var, Var, FxBuildHasher>;

/// A point in the text, with all that is known there.
#[derive(Clone)]
pub(super) struct Point<'a> {
    pub scope: &'a Scope,
    pub store: &'a Store,
    /// The values at the start of the enclosing operation, for `x$0`.
    pub entry: &'a Store,
    pub hypotheses: Hypotheses,
    pub mode: Mode,
    /// Whether the ways through the statement may stay apart. Otherwise there is exactly one.
    pub split: bool,
    /// Whether no choice among branches has led here.
    pub decided: bool,
}

impl<'a> Point<'a> {
    pub fn start(scope: &'a Scope, store: &'a Store, hypotheses: &Hypotheses, mode: Mode) -> Self {
        Self { scope, store, entry: store, hypotheses: hypotheses.clone(), mode, split: true, decided: true }
    }

    pub fn locate(&self, var: Var) -> Var {
        self.scope.get(&var).copied().unwrap_or(var)
    }

    pub fn value(&self, term: Term) -> Term {
        let current = |var: Var| match var.name.as_str().strip_suffix("$0") {
            Some(name) if !self.scope.contains_key(&var) => {
                value_in(self.entry, self.locate(Var::new(name, var.ty)))
            }
            _ => value_in(self.store, self.locate(var)),
        };
        let values = term.free_vars().into_iter().map(|var| (var, current(var)));
        term.substitute(values.filter(|(var, value)| value.as_var() != Some(*var)))
    }

    pub fn values(&self, facts: &[Fact]) -> Vec<Fact> {
        facts.iter().map(|fact| fact.saying(self.value(fact.term))).collect()
    }

    pub fn assuming(&self, facts: &[Fact]) -> Point<'a> {
        Point { hypotheses: assuming(&self.hypotheses, facts), ..self.clone() }
    }
}

pub(super) struct Executor<'a> {
    pub ledger: &'a mut Ledger,
    pub names: Names<'a>,
    /// Where arithmetic must stay, in an implementation.
    pub machine_integers: Option<Term>,
    /// In an abstraction: what the refinement's way through is known to satisfy.
    pub known: FxHashSet<Term>,
    /// In an abstraction: the variables that the proof has yet to choose.
    pub open: VarSet,
    /// In an abstraction: what its loops are known to end in.
    pub loop_results: Vec<Fact>,
}

impl<'a> Executor<'a> {
    pub fn new(ledger: &'a mut Ledger, names: Names<'a>, machine_integers: Option<Term>) -> Self {
        let (known, open, loop_results) = Default::default();
        Self { ledger, names, machine_integers, known, open, loop_results }
    }

    /// The ways through `statement`: at least one, and just one unless `at.split`.
    pub fn run(&mut self, statement: &Statement, at: &Point) -> Vec<Effect> {
        let span = &statement.span;
        match &statement.kind {
            StatementKind::Skip => vec![Effect::default()],
            StatementKind::Assign(assignments) => {
                let mut effect = Effect::default();
                for (target, value) in assignments {
                    self.check_computable(&Fact::new(stem(*target), *value, span), at);
                    effect.writes.insert(at.locate(*target), at.value(*value));
                }
                vec![effect]
            }
            StatementKind::BecomesMember { targets, set } => {
                let label = stem(targets[0]);
                self.check_defined(&Fact::new(label, *set, span), at);
                let mut effect = self.overwrite(targets, at);
                let chosen = Term::tuple(effect.writes.values().copied()).expect("a target");
                effect.facts.push(Fact::new(label, chosen.member_of(at.value(*set)), span));
                self.suspect("the set to choose from is always empty", span, &at.assuming(&effect.facts));
                vec![effect]
            }
            StatementKind::BecomesSuch { targets, after, predicate } => {
                let mut effect = self.overwrite(targets, at);
                let mut scope = at.scope.clone();
                scope.extend(after.iter().copied().zip(effect.chosen.iter().copied()));
                let inside = Point { scope: &scope, ..at.clone() };
                effect.facts = self.guard(&[Fact::new(stem(targets[0]), *predicate, span)], &inside);
                self.suspect("no value ever satisfies this predicate", span, &at.assuming(&effect.facts));
                vec![effect]
            }
            StatementKind::Precondition { condition, body } => {
                self.demand(Kind::Precondition, &Fact::of_clause("pre", condition), body, at)
            }
            StatementKind::Assert { condition, body } => {
                self.demand(Kind::Assert, &Fact::of_clause("assert", condition), body, at)
            }
            StatementKind::If { branches, otherwise } => self.conditional(branches, otherwise, at),
            StatementKind::Select { branches, otherwise } => {
                self.select(branches, otherwise.as_deref(), span, at)
            }
            StatementKind::Choice(branches) => self.choice(branches, span, at),
            StatementKind::Any { variables, guard, body } => {
                self.declare(variables, &Fact::of_clause("where", guard), body, span, at)
            }
            StatementKind::Local { variables, body } => self.declare(variables, &[], body, span, at),
            StatementKind::Sequence(steps) => {
                self.sequence(&steps.iter().map(|step| (step, at.mode)).collect::<Vec<_>>(), at)
            }
            StatementKind::Parallel(branches) => self.parallel(branches, at),
            StatementKind::While { condition, body, invariant, variant, variant_span } => {
                let variant = Fact::new("variant", *variant, variant_span);
                vec![self.repeat(condition, body, &Fact::of_clause("loop", invariant), &variant, at)]
            }
            StatementKind::Call { callee, arguments, results } => {
                self.call(callee, arguments, results, span, at)
            }
        }
    }

    pub fn run_merged(&mut self, statement: &Statement, at: &Point) -> Effect {
        let mut ways = self.run(statement, &Point { split: false, ..at.clone() });
        assert!(ways.len() == 1, "the ways through a statement were merged");
        ways.remove(0)
    }

    pub fn choose(&mut self, like: Var, mode: Mode) -> Var {
        let var = self.names.fresh(like);
        if mode == Mode::Abstract {
            self.open.insert(var);
        }
        var
    }

    fn overwrite(&mut self, targets: &[Var], at: &Point) -> Effect {
        let mut effect = Effect::default();
        for target in targets {
            let value = self.choose(*target, at.mode);
            effect.chosen.push(value);
            effect.writes.insert(at.locate(*target), value.term());
        }
        effect
    }

    /// Requires `goal`, which is already in terms of the first state, if the text is being checked.
    pub fn require(&mut self, kind: Kind, goal: &Fact, at: &Point) {
        if at.mode != Mode::Checked || goal.term.is(Op::Truth) {
            return;
        }
        let shown = |var: &Var| self.ledger.observations.iter().any(|seen| seen.value == var.term());
        let observe = |(name, place): (&Var, &Var)| match at.store.get(place) {
            Some(value) => Some(Observation { role: Role::After, name: name.name, value: *value }),
            None if shown(place) || !goal.term.mentions(*place) => None,
            None => Some(Observation { role: Role::Parameter, name: name.name, value: place.term() }),
        };
        let locals = at.scope.iter().filter_map(observe).collect();
        self.ledger.observing(locals, |ledger| ledger.require(kind, &at.hypotheses, goal));
    }

    pub fn check_defined(&mut self, text: &Fact, at: &Point) {
        if at.mode == Mode::Checked {
            self.require(Kind::WellDefined, &text.saying(at.value(text.term.well_defined())), at);
        }
    }

    /// For a term that the running program computes.
    pub fn check_computable(&mut self, text: &Fact, at: &Point) {
        self.check_defined(text, at);
        if let (Mode::Checked, Some(integers)) = (at.mode, self.machine_integers) {
            self.require(Kind::Overflow, &text.saying(at.value(stays_within(text.term, integers))), at);
        }
    }

    /// The values of `conjuncts`, each required to be well defined given those before it.
    pub fn guard(&mut self, conjuncts: &[Fact], at: &Point) -> Vec<Fact> {
        let facts = at.values(conjuncts);
        if at.mode == Mode::Checked {
            let mut at = at.clone();
            for (text, fact) in conjuncts.iter().zip(&facts) {
                self.check_defined(text, &at);
                at = at.assuming(std::slice::from_ref(fact));
            }
        }
        facts
    }

    /// Requires each of `goals` given those before it.
    fn require_in_turn(&mut self, kind: Kind, goals: &[Fact], at: &Point) {
        let mut at = at.clone();
        for goal in goals {
            self.require(kind, goal, &at);
            at = at.assuming(std::slice::from_ref(goal));
        }
    }

    /// Notes that `message` is true if the hypotheses at `beyond` are contradictory.
    pub fn suspect(&mut self, message: &str, span: &Span, beyond: &Point) {
        if beyond.mode == Mode::Checked {
            let message = format!("`{}` can never get past here: {message}", self.ledger.group);
            self.ledger.suspects.of_operation(&message, span, &beyond.hypotheses);
        }
    }

    fn demand(&mut self, kind: Kind, conjuncts: &[Fact], body: &Statement, at: &Point) -> Vec<Effect> {
        if at.mode != Mode::Checked {
            return self.run(body, at);
        }
        let facts = self.guard(conjuncts, at);
        self.require_in_turn(kind, &facts, at);
        self.run_assuming(facts, body, at)
    }

    pub fn run_assuming(&mut self, facts: Vec<Fact>, body: &Statement, at: &Point) -> Vec<Effect> {
        let ways = self.run(body, &at.assuming(&facts));
        Effect::assuming(facts).then_each(ways)
    }

    fn declare(
        &mut self,
        variables: &[Var],
        guard: &[Fact],
        body: &Statement,
        span: &Span,
        at: &Point,
    ) -> Vec<Effect> {
        let chosen: Vec<Var> = variables.iter().map(|var| self.choose(*var, at.mode)).collect();
        let mut scope = at.scope.clone();
        scope.extend(variables.iter().copied().zip(chosen.iter().copied()));
        let inside = Point { scope: &scope, ..at.clone() };
        let mut entry = Effect::assuming(self.guard(guard, &inside));
        let inside = inside.assuming(&entry.facts);
        if !guard.is_empty() {
            self.suspect("no values ever satisfy this guard", span, &inside);
            let observe =
                |var: &Var| Observation { role: Role::Parameter, name: var.name, value: var.term() };
            entry.observations = chosen.iter().map(observe).collect();
        }
        let mut ways = self.run(body, &inside);
        ways.iter_mut().for_each(|way| way.writes.retain(|place, _| !chosen.contains(place)));
        Effect { chosen, ..entry }.then_each(ways)
    }

    /// Only the last step may keep its ways apart, so that no step is run twice.
    pub fn sequence(&mut self, steps: &[(&Statement, Mode)], at: &Point) -> Vec<Effect> {
        let Some(((last, last_mode), earlier)) = steps.split_last() else { return vec![Effect::default()] };
        let (mut store, mut hypotheses, mut so_far) =
            (at.store.clone(), at.hypotheses.clone(), Effect::default());
        for (step, mode) in earlier {
            let here = Point { store: &store, hypotheses: hypotheses.clone(), mode: *mode, ..at.clone() };
            let mut effect = self.run_merged(step, &here);
            self.name_large_values(&mut effect, &step.span, *mode);
            hypotheses = assuming(&hypotheses, &effect.facts);
            store.extend(&effect.writes);
            so_far.append(effect);
        }
        let ways = self.run(last, &Point { store: &store, hypotheses, mode: *last_mode, ..at.clone() });
        so_far.then_each(ways)
    }

    fn name_large_values(&mut self, effect: &mut Effect, span: &Span, mode: Mode) {
        for (place, value) in &mut effect.writes {
            if deserves_name(*value) {
                let name = self.choose(*place, mode);
                let equations =
                    if mode == Mode::Abstract { &mut effect.definitions } else { &mut effect.facts };
                equations.push(Fact::new(name.name, name.term().equals(*value), span));
                effect.chosen.push(name);
                *value = name.term();
            }
        }
    }

    fn call(
        &mut self,
        callee: &Operation,
        arguments: &[Term],
        results: &[Var],
        span: &Span,
        at: &Point,
    ) -> Vec<Effect> {
        for argument in arguments {
            self.check_computable(&Fact::new(callee.name, *argument, span), at);
        }
        let arguments: Vec<Term> = arguments.iter().map(|argument| at.value(*argument)).collect();
        let mut entry = Effect::default();
        if at.mode == Mode::Checked {
            let needed = precondition(callee, &format!("{}.pre", callee.name), &[]);
            let needed = self.in_callee(callee, &arguments, at, |_, inside| inside.values(&needed));
            entry.facts = needed.iter().map(|fact| Fact::new(fact.label, fact.term, span)).collect();
            self.require_in_turn(Kind::Precondition, &entry.facts, at);
        }
        let ways = self.in_callee(callee, &arguments, &at.assuming(&entry.facts), |executor, inside| {
            let mut ways = executor.run(&callee.body, inside);
            for way in &mut ways {
                let outputs: Vec<Var> = callee.results.iter().map(|result| inside.locate(*result)).collect();
                let values: Vec<Term> =
                    outputs.iter().map(|place| way.value_of(*place, inside.store)).collect();
                way.writes.retain(|place, _| !inside.scope.values().any(|own| own == place));
                way.writes.extend(results.iter().map(|result| at.locate(*result)).zip(values));
                way.chosen.extend(outputs);
            }
            ways
        });
        entry.then_each(ways)
    }

    /// Runs `work` where the callee's text is read: its own names hide the caller's.
    fn in_callee<T>(
        &mut self,
        callee: &Operation,
        arguments: &[Term],
        at: &Point,
        work: impl FnOnce(&mut Self, &Point) -> T,
    ) -> T {
        let mode = if at.mode == Mode::Abstract { Mode::Abstract } else { Mode::Trusted };
        let (mut scope, mut store) = (Scope::default(), at.store.clone());
        // These places always hold a value, so their names never show.
        let hidden = |var: &Var| Var::new(Symbol::new(&format!("@{}", stem(*var))), var.ty);
        for (parameter, argument) in callee.parameters.iter().zip(arguments) {
            let place = self.names.fresh(hidden(parameter));
            scope.insert(*parameter, place);
            store.insert(place, *argument);
        }
        scope.extend(callee.results.iter().map(|result| (*result, self.choose(*result, mode))));
        work(self, &Point { scope: &scope, store: &store, entry: &store, mode, ..at.clone() })
    }
}
