//! Lowers sets to membership: a predicate becomes an equivalent one in negation normal form whose
//! atoms speak only of sets that have no definition.
//!
//! Every bound variable is renamed to start with `@`, so it is never mistaken for a free one.

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use super::methods::Positions;
use super::quantify::{junction, quantify};
use super::witness::sufficient_conditions;
use crate::kernel::{Facts, SetProperty, components, fold, fresh, one_image_each, unfold};
use crate::logic::{Binder, Head, Op, Term, Type, Var};
use crate::runtime::Deadline;

/// Terms are never freed, so this also bounds memory.
const MOST_STEPS: usize = 2_000_000;
const OPAQUE: &str = "#opaque";

pub(super) fn is_bound(var: Var) -> bool {
    var.name.as_str().starts_with('@')
}

/// The same set, hidden from every rule here. Definitions are stated with it.
pub(super) fn opaque(set: Term) -> Term {
    Var::new(OPAQUE, Type::set(Type::pair(set.ty(), set.ty()))).term().apply(set)
}

pub(super) fn as_opaque(term: Term) -> Option<Term> {
    let [function, set] = term.operands(Op::Apply)?;
    (function.as_var()?.name.as_str() == OPAQUE).then_some(set)
}

pub(super) fn domain(relation: Term) -> Term {
    Term::op(Op::Domain, [relation])
}

/// The pair and the half taken, if `term` is a projection over whole types.
pub(super) fn as_projection(term: Term) -> Option<(Term, Op)> {
    let [function, pair] = term.operands(Op::Apply)?;
    let (op, sides) = function.as_op()?;
    (matches!(op, Op::Projection1 | Op::Projection2) && sides.iter().all(|side| side.is_universe()))
        .then_some((pair, op))
}

pub(super) struct Lowering<'a> {
    pub facts: &'a Facts,
    /// If so, the sequence operators are lowered item by item.
    pub uses_methods: bool,
    lowered: FxHashMap<(Term, bool), Term>,
    /// All that it has asked of the facts, with their answers.
    properties: FxHashMap<Term, bool>,
    domains: FxHashMap<Term, Vec<Term>>,
    deadline: Deadline,
    steps: usize,
    /// If so, its results since mean nothing.
    pub gave_up: bool,
}

impl<'a> Lowering<'a> {
    pub fn new(facts: &'a Facts, uses_methods: bool, deadline: Deadline) -> Self {
        Self {
            facts,
            uses_methods,
            lowered: FxHashMap::default(),
            properties: FxHashMap::default(),
            domains: FxHashMap::default(),
            deadline,
            steps: 0,
            gave_up: false,
        }
    }

    pub fn has(&mut self, property: SetProperty, set: Term) -> bool {
        self.knows(property.of(set))
    }

    fn knows(&mut self, claim: Term) -> bool {
        *self.properties.entry(claim).or_insert_with(|| self.facts.entail(claim))
    }

    fn domains_of(&mut self, function: Term) -> Vec<Term> {
        self.domains.entry(function).or_insert_with(|| self.facts.domains(function)).clone()
    }

    /// Most hypotheses come again with the next goal. The result stands if the facts give the same answers.
    pub fn hypothesis(&mut self, hypothesis: Term) -> Term {
        type Lowered = (Term, FxHashMap<Term, bool>, FxHashMap<Term, Vec<Term>>);
        thread_local!(static KNOWN: RefCell<FxHashMap<(Term, bool), Lowered>> = RefCell::default());
        KNOWN.with_borrow_mut(|known| {
            let key = (hypothesis, self.uses_methods);
            let stands = |(_, properties, domains): &&Lowered| {
                properties.iter().all(|(claim, answer)| self.knows(*claim) == *answer)
                    && domains.iter().all(|(function, sets)| self.domains_of(*function) == *sets)
            };
            if known.get(&key).filter(stands).is_none() {
                let mut apart = Lowering::new(self.facts, self.uses_methods, self.deadline);
                let lowered = apart.predicate(hypothesis, true);
                self.gave_up |= apart.gave_up;
                if apart.gave_up {
                    return lowered;
                }
                known.insert(key, (lowered, apart.properties, apart.domains));
            }
            known[&key].0
        })
    }

    /// Whether `set` is encoded as a domain and a function symbol: a variable that is a function, or
    /// `f(x)` where that is a function whatever `x` is.
    pub fn is_function_symbol(&mut self, set: Term) -> bool {
        let general = match set.operands(Op::Apply) {
            Some([family, index]) if family.as_var().is_some() => {
                family.apply(Var::new("#any", index.ty()).term())
            }
            _ if set.as_var().is_some() => set,
            _ => return false,
        };
        set.ty().as_relation().is_some() && self.has(SetProperty::Functional, general)
    }

    /// `predicate`, or its negation if not `positive`.
    pub fn predicate(&mut self, predicate: Term, positive: bool) -> Term {
        self.steps += 1;
        self.gave_up |=
            self.steps > MOST_STEPS || (self.steps.is_multiple_of(256) && self.deadline.has_passed());
        if self.gave_up {
            return Term::truth(true);
        }
        if let Some(known) = self.lowered.get(&(predicate, positive)) {
            return *known;
        }
        let lowered = self.lower(predicate, positive);
        self.lowered.insert((predicate, positive), lowered);
        lowered
    }

    fn lower(&mut self, predicate: Term, positive: bool) -> Term {
        match (predicate.head(), predicate.args()) {
            (Head::Op(op @ (Op::Truth | Op::Falsity)), _) => Term::truth((*op == Op::Truth) == positive),
            (Head::Op(Op::Not), [inner]) => self.predicate(*inner, !positive),
            (Head::Op(op @ (Op::And | Op::Or)), parts) => junction(
                (*op == Op::And) == positive,
                parts.iter().map(|part| self.predicate(*part, positive)),
            ),
            (Head::Op(Op::Implies), [assumed, goal]) => {
                junction(!positive, [self.predicate(*assumed, !positive), self.predicate(*goal, positive)])
            }
            (Head::Op(Op::Equivalent), [left, right]) => {
                self.predicate(left.implies(*right).and(right.implies(*left)), positive)
            }
            (Head::Bind(Binder::Exists, vars), [body]) if !positive => {
                let none = self.quantifier(true, vars, *body, false);
                let reasons = sufficient_conditions(predicate).into_iter();
                junction(true, reasons.map(|reason| self.predicate(reason, false)).chain([none]))
            }
            (Head::Bind(binder, vars), [body]) => {
                self.quantifier((*binder == Binder::ForAll) == positive, vars, *body, positive)
            }
            _ => match self.definition(predicate, positive) {
                Some(equivalent) => self.predicate(equivalent, positive),
                None if positive => predicate,
                None => predicate.negated(),
            },
        }
    }

    fn quantifier(&mut self, universal: bool, vars: &[Var], body: Term, positive: bool) -> Term {
        let mut taken = body.free_vars();
        let mut renamed = Vec::new();
        let values: Vec<_> =
            vars.iter().map(|var| (*var, bound_value(*var, &mut taken, &mut renamed))).collect();
        let lowered = self.predicate(body.substitute(values), positive);
        quantify(universal, renamed, lowered, &mut |term| self.predicate(term, true))
    }

    /// An equivalent of an atom that is nearer to being lowered.
    fn definition(&mut self, atom: Term, positive: bool) -> Option<Term> {
        if let Some(folded) = fold(atom) {
            return Some(folded);
        }
        if let Some((property, set)) = SetProperty::stated_by(atom) {
            return self.property(property, set, positive);
        }
        match atom.as_op()? {
            // One witness for each member of a range, however often the range is spoken of.
            // Where it is denied, that atom lets Z3 find the hypothesis that gives the witness.
            (Op::Member, &[member, set])
                if let Some([relation]) = set.operands(Op::Range)
                    && is_atomic(relation) =>
            {
                let has_witness = member.member_of(domain(opaque(Term::op(Op::Inverse, [relation]))));
                let is_named = positive || !member.free_vars().into_iter().any(is_bound);
                let cases = [is_named.then_some(has_witness), unfold(atom).filter(|_| !positive)];
                Some(Term::any(cases.into_iter().flatten()))
            }
            (Op::Member, &[member, set]) => self.membership(member, set),
            (Op::Equal, &[left, right]) if left.is(Op::BoolOf) || right.is(Op::BoolOf) => {
                let is_true = |side: Term| {
                    side.operands(Op::BoolOf)
                        .map_or_else(|| side.equals(Term::boolean(true)), |[inner]| inner)
                };
                let offers_a_point = [left, right].iter().any(|side| side.as_var().is_some_and(is_bound));
                (!offers_a_point).then(|| Term::op(Op::Equivalent, [is_true(left), is_true(right)]))
            }
            // Left for the emitter, so that the one-point rule can still see it.
            (Op::Equal, &[left, _]) if left.ty().is_set() => None,
            (Op::Equal, &[left, right])
                if left.ty().fields().is_some()
                    && [left, right].iter().any(|side| side.as_var().is_some_and(is_bound)) =>
            {
                None
            }
            _ => unfold(atom),
        }
    }

    /// A known property is dropped only where it is to be proved: elsewhere it may be news to Z3.
    fn property(&mut self, property: SetProperty, set: Term, positive: bool) -> Option<Term> {
        if (!positive && self.has(property, set)) || (property == SetProperty::Finite && set.ty().is_finite())
        {
            return Some(Term::truth(true));
        }
        if let Some(positions) = self.positions(set) {
            return Some(positions.property(property));
        }
        if property != SetProperty::Functional
            && let Some([test, left, right]) = self.as_conditional(set)
        {
            return Some(test.and(property.of(left)).or(test.negated().and(property.of(right))));
        }
        match (property, set.as_op()) {
            (SetProperty::Functional, _) if positive => Some(applies_as_function(set)),
            (SetProperty::Functional, _) => one_image_each(property.of(set)),
            (SetProperty::Finite, Some((Op::Union | Op::Pow | Op::Inverse | Op::Identity, parts))) => {
                Some(Term::all(parts.iter().map(|part| SetProperty::Finite.of(*part))))
            }
            (SetProperty::Finite, Some((Op::Natural | Op::Natural1, _))) => Some(Term::truth(false)),
            (SetProperty::Finite, None) if set == Term::universe(Type::integer()) => Some(Term::truth(false)),
            (SetProperty::Finite | SetProperty::Sequential, _) => None,
        }
    }

    fn membership(&mut self, x: Term, set: Term) -> Option<Term> {
        if self.is_function_symbol(set) {
            let (argument, value) = x.halves();
            return Some(argument.member_of(domain(set)).and(value.equals(set.apply(argument))));
        }
        if let Some([relation]) = set.operands(Op::Domain) {
            return self.domain_membership(x, relation);
        }
        if let Some(positions) = self.positions(set) {
            return Some(positions.membership(x));
        }
        match self.expression(set) {
            Some(value) => Some(x.member_of(value)),
            None => unfold(x.member_of(set)),
        }
    }

    fn domain_membership(&mut self, x: Term, relation: Term) -> Option<Term> {
        let in_domain = |relation: Term| x.member_of(domain(relation));
        if relation.as_var().is_some() {
            return self.declared_domain(relation).map(|set| x.member_of(set));
        }
        if let Some((vars, condition)) = relation.as_bound(Binder::Lambda) {
            return Some(condition.substitute(vars.iter().copied().zip(components(x, vars.len()))));
        }
        if let Some(value) = self.expression(relation) {
            return Some(in_domain(value));
        }
        if let Some(positions) = self.positions(relation) {
            return Some(positions.domain_membership(x));
        }
        Some(match relation.as_op() {
            Some((Op::Inverse, inner)) => x.member_of(Term::op(Op::Range, inner)),
            Some((Op::Union | Op::Override, &[left, right])) => in_domain(left).or(in_domain(right)),
            Some((Op::DomainRestrict, &[set, inner])) => x.member_of(set).and(in_domain(inner)),
            Some((Op::DomainSubtract, &[set, inner])) => x.member_of(set).negated().and(in_domain(inner)),
            Some((Op::DirectProduct, &[left, right])) => in_domain(left).and(in_domain(right)),
            Some((Op::Conditional, &[test, left, right])) => {
                test.and(in_domain(left)).or(test.negated().and(in_domain(right)))
            }
            _ if is_atomic(relation) => return None,
            _ => return unfold(in_domain(relation)),
        })
    }

    /// A domain that can stand for `dom(function)` without leading back to it.
    fn declared_domain(&mut self, function: Term) -> Option<Term> {
        if !self.is_function_symbol(function) {
            return None;
        }
        if function.ty().as_relation()?.0 == Type::integer() && self.has(SetProperty::Sequential, function) {
            return Some(Term::op(Op::Interval, [Term::integer(1), Term::op(Op::Size, [function])]));
        }
        let is_plain = |var: &Var| var.ty.as_relation().is_none();
        self.domains_of(function).into_iter().find(|set| set.free_vars().iter().all(is_plain))
    }

    /// An equal of `term` without its outermost application or field access, where there is one.
    pub fn expression(&mut self, term: Term) -> Option<Term> {
        if let Some(folded) = fold(term) {
            return Some(folded);
        }
        self.applied(term).or_else(|| self.by_cases(term))
    }

    fn positions(&mut self, sequence: Term) -> Option<Positions> {
        let positions = self.uses_methods.then(|| Positions::of(sequence))??;
        Some(positions.knowing(|part| {
            SetProperty::stated_by(part).is_some_and(|(property, set)| self.has(property, set))
        }))
    }

    fn as_conditional(&mut self, set: Term) -> Option<[Term; 3]> {
        let set = if set.is(Op::Apply) { self.expression(set)? } else { set };
        set.operands(Op::Conditional)
    }

    /// Moves an operator that only lemmas describe into the cases of its operand, where those lemmas can match.
    fn by_cases(&mut self, term: Term) -> Option<Term> {
        use Op::*;
        let (op, args) = term.as_op()?;
        let position = match op {
            Card | Min | Max | Size | First | Last | Front | Tail | Reverse | Append | Take | Drop
            | Apply => 0,
            Prepend => 1,
            _ => return None,
        };
        let with = |operand| term.with_args([&args[..position], &[operand], &args[position + 1..]].concat());
        let operand = args[position];
        let operand = if operand.is(Apply) { self.expression(operand).unwrap_or(operand) } else { operand };
        match operand.operands(Conditional) {
            Some([test, left, right]) => Some(Term::op(Conditional, [test, with(left), with(right)])),
            None if operand != args[position] => Some(with(operand)),
            None => self.positions(operand).filter(|_| op == Size).map(Positions::size),
        }
    }

    fn applied(&mut self, term: Term) -> Option<Term> {
        let [function, argument] = term.operands(Op::Apply)?;
        if let Some(positions) = self.positions(function) {
            return Some(positions.application(argument));
        }
        if let Some((pair, op)) = as_projection(term) {
            return pair
                .operands(Op::Maplet)
                .map(|[left, right]| if op == Op::Projection1 { left } else { right });
        }
        let value = self.value_within_domain(function, argument)?;
        let defined = argument.member_of(domain(function));
        if self.predicate(defined, true).is(Op::Truth) {
            return Some(value);
        }
        Some(Term::op(Op::Conditional, [defined, value, opaque(function).apply(argument)]))
    }

    /// `function(x)` for `x` in its domain, if its form shows it to be a function.
    fn value_within_domain(&mut self, function: Term, x: Term) -> Option<Term> {
        if let Some((vars, _)) = function.as_bound(Binder::Lambda) {
            return Some(function.args()[1].substitute(vars.iter().copied().zip(components(x, vars.len()))));
        }
        let (op, args) = function.as_op()?;
        if !self.has(SetProperty::Functional, function) {
            return None;
        }
        let mut at = |inner: Term, x: Term| {
            self.has(SetProperty::Functional, inner)
                .then(|| self.value_within_domain(inner, x).unwrap_or_else(|| inner.apply(x)))
        };
        let either = |test, left, right| Term::op(Op::Conditional, [test, left, right]);
        let table = |rows: Vec<(Term, Term)>| {
            let rows = rows.into_iter().rev();
            rows.fold(None, |rest, (key, value)| {
                Some(rest.map_or(value, |rest| either(x.equals(key), value, rest)))
            })
        };
        match (op, args) {
            (Op::Successor, _) => Some(Term::op(Op::Add, [x, Term::integer(1)])),
            (Op::Predecessor, _) => Some(Term::op(Op::Subtract, [x, Term::integer(1)])),
            (Op::Identity, _) => Some(x),
            (Op::Projection1, _) => Some(x.halves().0),
            (Op::Projection2, _) => Some(x.halves().1),
            (Op::SetOf, maplets) => table(maplets.iter().map(|maplet| maplet.halves()).collect()),
            (Op::SequenceOf, items) => table((1..).map(Term::integer).zip(items.iter().copied()).collect()),
            (Op::Product, [_, values]) => values.operands(Op::SetOf).map(|[value]| value),
            (Op::Override | Op::Union, &[left, right]) => {
                Some(either(x.member_of(domain(right)), at(right, x)?, at(left, x)?))
            }
            (Op::Conditional, &[test, left, right]) => Some(either(test, at(left, x)?, at(right, x)?)),
            (Op::DomainRestrict | Op::DomainSubtract, &[_, inner])
            | (Op::RangeRestrict | Op::RangeSubtract | Op::Difference, &[inner, _]) => at(inner, x),
            (Op::Compose, &[first, second]) => at(first, x).and_then(|middle| at(second, middle)),
            (Op::DirectProduct, &[left, right]) => Some(at(left, x)?.maplet(at(right, x)?)),
            (Op::ToFunction, &[relation]) => Some(Term::op(Op::Image, [relation, Term::op(Op::SetOf, [x])])),
            _ => None,
        }
    }
}

/// Whether membership of `set` has no definition to unfold.
pub(super) fn is_atomic(set: Term) -> bool {
    let any_member = Var::new("#member", set.ty().element().expect("a set")).term();
    unfold(any_member.member_of(set)).is_none()
}

/// True of exactly the functions, since application is specified on the domain of each.
pub(super) fn applies_as_function(relation: Term) -> Term {
    let (from, to) = relation.ty().as_relation().expect("a relation");
    let [x, y] = fresh([from, to], &[relation]);
    let value = if is_atomic(relation) { relation } else { opaque(relation) }.apply(x);
    Term::for_all(&Term::free_vars_of([x, y]), x.maplet(y).member_of(relation).implies(y.equals(value)))
}

/// New bound variables that make up a value of `var`: one for each half of a pair.
fn bound_value(var: Var, taken: &mut Vec<Var>, new: &mut Vec<Var>) -> Term {
    if let Some((left, right)) = var.ty.as_pair() {
        let mut half = |ty| bound_value(Var::new("half", ty), taken, new);
        return half(left).maplet(half(right));
    }
    let renamed = if is_bound(var) {
        var
    } else {
        Var::new(format!("@{}", var.name).as_str(), var.ty)
            .fresh(|name| taken.iter().any(|other| other.name == name))
    };
    taken.push(renamed);
    new.push(renamed);
    renamed.term()
}
