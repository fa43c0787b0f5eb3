//! Connectives, arithmetic, tuples, and the commonest uses of listed sets.

use rustc_hash::FxHashMap;

use super::bits::low_bits;
use super::compile::{CompiledTerm, Compiler, PlaceMap};
use super::frame::{CompiledResult, Frame, NeedsEvaluator, Representation, encode, width_of};
use crate::eval::{Datum, Environment, Evaluator, Limits, Value, part_types};
use crate::logic::{Head, Op, Term, Var};

impl Compiler {
    pub(super) fn on_scalars(&mut self, term: Term, scope: &PlaceMap) -> Option<CompiledTerm> {
        let args = term.args();
        let is_word =
            |term: &Term| matches!(self.shape(term.ty()), Representation::Int | Representation::Code);
        let (gives_word, takes_words) = (is_word(&term), args.iter().all(is_word));
        let op = match term.head() {
            Head::Op(Op::Maplet) | Head::Record if gives_word => return Some(self.tuple(args, scope)),
            Head::Field(name) if takes_words => {
                let index = args[0].ty().fields()?.iter().position(|(own, _)| own == name)?;
                return Some(self.part(args[0], index, scope));
            }
            Head::Op(op) => *op,
            _ => return None,
        };
        match (op, args) {
            (Op::Member, &[item, set]) => return self.membership(item, set, scope),
            (Op::Apply, &[function, argument]) => return self.application(function, argument, scope),
            (Op::Card, &[set]) if set.is(Op::Product) || set.is(Op::ParallelProduct) => {
                let factors: Vec<_> = set.args().iter().map(|factor| Term::op(Op::Card, [*factor])).collect();
                return Some(self.node(Term::op(Op::Multiply, factors), scope));
            }
            (Op::And | Op::Or, _) => {
                let (parts, decisive) = (self.nodes(args, scope), op == Op::Or);
                return Some(CompiledTerm::test(move |frame| {
                    for part in &parts {
                        if part.holds(frame)? == decisive {
                            return Ok(decisive);
                        }
                    }
                    Ok(!decisive)
                }));
            }
            (Op::Conditional, &[test, one, other]) => {
                let [test, one, other] = [test, one, other].map(|arg| self.node(arg, scope));
                return Some(CompiledTerm::new(move |frame| {
                    if test.holds(frame)? { &one } else { &other }.get(frame)
                }));
            }
            _ if !gives_word || !takes_words => return None,
            _ => {}
        }
        let nodes = self.nodes(args, scope);
        let (left, right) = (nodes.first()?.clone(), nodes.last()?.clone());
        macro_rules! compare {
            ($operator:tt) => { CompiledTerm::test(move |frame| Ok(left.int(frame)? $operator right.int(frame)?)) };
        }
        Some(match op {
            Op::BoolOf => left,
            Op::Not => CompiledTerm::test(move |frame| Ok(!left.holds(frame)?)),
            Op::Implies => CompiledTerm::test(move |frame| Ok(!left.holds(frame)? || right.holds(frame)?)),
            Op::Equal | Op::Equivalent => compare!(==),
            Op::Less => compare!(<),
            Op::LessEqual => compare!(<=),
            Op::Greater => compare!(>),
            Op::GreaterEqual => compare!(>=),
            Op::Negate => arithmetic(CompiledTerm::Fixed(0), left, i64::checked_sub),
            Op::Add => arithmetic(left, right, i64::checked_add),
            Op::Subtract => arithmetic(left, right, i64::checked_sub),
            Op::Multiply => arithmetic(left, right, i64::checked_mul),
            Op::Divide => arithmetic(left, right, i64::checked_div),
            Op::Modulo => arithmetic(left, right, |a, b| (a >= 0 && b > 0).then(|| a % b)),
            Op::Power => arithmetic(left, right, |a, b| a.checked_pow(b.try_into().ok()?)),
            _ => return None,
        })
    }

    fn tuple(&mut self, parts: &[Term], scope: &PlaceMap) -> CompiledTerm {
        let parts: Vec<_> = parts.iter().map(|part| (self.node(*part, scope), width_of(part.ty()))).collect();
        CompiledTerm::new(move |frame| {
            let mut code = 0;
            for (part, width) in &parts {
                code = code << width | part.get(frame)?;
            }
            Ok(code)
        })
    }

    fn part(&mut self, tuple: Term, index: usize, scope: &PlaceMap) -> CompiledTerm {
        let widths: Vec<u32> = part_types(tuple.ty()).into_iter().map(width_of).collect();
        let (shift, mask) = (widths[index + 1..].iter().sum::<u32>(), low_bits(widths[index]));
        let tuple = self.node(tuple, scope);
        CompiledTerm::new(move |frame| Ok(tuple.get(frame)? >> shift & mask))
    }

    /// Membership of the sets that need not be built.
    fn membership(&mut self, item: Term, set: Term, scope: &PlaceMap) -> Option<CompiledTerm> {
        let is_word = matches!(self.shape(item.ty()), Representation::Int | Representation::Code);
        let at_least = |least| Term::op(Op::GreaterEqual, [item, Term::integer(least)]);
        let simpler = match set.as_op() {
            None if set.is_universe() => {
                let item = self.node(item, scope);
                return Some(CompiledTerm::new(move |frame| item.get(frame).map(|_| 1)));
            }
            Some((Op::Interval, &[low, high])) => {
                let [item, low, high] = [item, low, high].map(|arg| self.node(arg, scope));
                return Some(CompiledTerm::test(move |frame| {
                    Ok((low.int(frame)?..=high.int(frame)?).contains(&item.int(frame)?))
                }));
            }
            Some((Op::SetOf, members)) if is_word && members.len() <= 8 => {
                let (item, members) = (self.node(item, scope), self.nodes(members, scope));
                return Some(CompiledTerm::test(move |frame| {
                    let item = item.get(frame)?;
                    members.iter().try_fold(false, |found, member| Ok(found | (member.get(frame)? == item)))
                }));
            }
            Some((Op::Natural, _)) => at_least(0),
            Some((Op::Natural1, _)) => at_least(1),
            Some((Op::Pow, &[base])) => Term::op(Op::Subset, [item, base]),
            Some((Op::Fin, &[base])) if item.ty().is_finite() => Term::op(Op::Subset, [item, base]),
            _ => {
                let (codes, item) = (self.sorted_codes(set, scope)?, self.node(item, scope));
                return Some(CompiledTerm::test(move |frame| {
                    Ok(codes.binary_search(&item.get(frame)?).is_ok())
                }));
            }
        };
        Some(self.node(simpler, scope))
    }

    fn application(&mut self, function: Term, argument: Term, scope: &PlaceMap) -> Option<CompiledTerm> {
        let shape = self.shape(argument.ty());
        let step = |op| Term::op(op, [argument, Term::integer(1)]);
        match function.as_op() {
            Some((Op::Successor, _)) => Some(self.node(step(Op::Add), scope)),
            Some((Op::Predecessor, _)) => Some(self.node(step(Op::Subtract), scope)),
            Some((op @ (Op::Projection1 | Op::Projection2), sets)) => {
                let is_plain = shape == Representation::Code && sets.iter().all(|set| set.is_universe());
                is_plain.then(|| self.part(argument, usize::from(op == Op::Projection2), scope))
            }
            _ if matches!(shape, Representation::Int | Representation::Code)
                && scope.places_in(function).is_empty() =>
            {
                let (table, argument) = (self.table(function)?, self.node(argument, scope));
                Some(CompiledTerm::new(move |frame| {
                    table.get(&argument.get(frame)?).copied().ok_or(NeedsEvaluator)
                }))
            }
            _ => None,
        }
    }

    /// The handle of each result of a constant function, by the handle of its argument.
    fn table(&mut self, function: Term) -> Option<FxHashMap<u64, u64>> {
        let (from, to) = function.ty().as_relation()?;
        let limits = Limits { fuel: 200_000, members: 20_000, ..Limits::default() };
        let datum = self.value(function).ok()?;
        let pairs = Evaluator::with_limits(&self.constants, limits).list(&datum).ok()?;
        let is_large =
            matches!(self.shape(to), Representation::Bits(width) if pairs.len() << width > 1 << 26);
        if is_large || !pairs.is_functional() {
            return None;
        }
        let (key, mut result) = (self.place(from), self.place(to));
        let entry = |pair: &Value| {
            if matches!(result.shape, Representation::Bits(_) | Representation::Boxed) {
                result = self.place(to);
            }
            let put = |place, index: usize| self.frame.put(place, pair.parts()[index].clone().into()).ok();
            put(&key, 0).zip(put(&result, 1))
        };
        pairs.iter().map(entry).collect()
    }

    /// Operators on data that are not words or bit sets, without the cost of setting up an evaluation.
    pub(super) fn on_listed(&mut self, term: Term, scope: &PlaceMap) -> Option<CompiledTerm> {
        let (op, &[left, right]) = term.as_op()? else { return None };
        let is_projection = left.is(Op::Projection1) || left.is(Op::Projection2);
        if !matches!(op, Op::Equal | Op::Member | Op::Subset | Op::Apply) || is_projection {
            return None;
        }
        let (function, argument) = (Var::new("0'", left.ty()), Var::new("1'", right.ty()));
        let (left, right) = (self.source(left, scope), self.source(right, scope));
        let operands =
            move |frame: &Frame| -> CompiledResult<(Datum, Datum)> { Ok((left(frame)?, right(frame)?)) };
        let nothing = Environment::default();
        if op != Op::Apply {
            return Some(CompiledTerm::test(move |frame| {
                let ((left, right), mut evaluator) = (operands(frame)?, frame.evaluator(&nothing));
                Ok(match op {
                    Op::Equal => evaluator.equal(&left, &right),
                    Op::Member => evaluator.member(&left, &right),
                    _ => evaluator.subset(&left, &right),
                }?)
            }));
        }
        let (result, applied) = (self.place(term.ty()), function.term().apply(argument.term()));
        Some(CompiledTerm::new(move |frame| {
            let datum = match operands(frame)? {
                (Datum::Value(Value::Set(pairs)), Datum::Value(start)) => match pairs.pairs_from(&start) {
                    [pair] if pairs.is_functional() && result.shape == Representation::Code => {
                        return Ok(encode(&pair.parts()[1], result.ty));
                    }
                    [pair] if pairs.is_functional() => pair.parts()[1].clone().into(),
                    _ => return Err(NeedsEvaluator),
                },
                (left, right) => frame
                    .evaluator(&nothing)
                    .with([(function, left), (argument, right)], |evaluator| evaluator.evaluate(applied))?,
            };
            Ok(frame.put(&result, datum)?)
        }))
    }
}

fn arithmetic(
    left: CompiledTerm,
    right: CompiledTerm,
    result: impl Fn(i64, i64) -> Option<i64> + Send + Sync + 'static,
) -> CompiledTerm {
    CompiledTerm::new(move |frame| {
        result(left.int(frame)?, right.int(frame)?).map(i64::cast_unsigned).ok_or(NeedsEvaluator)
    })
}
