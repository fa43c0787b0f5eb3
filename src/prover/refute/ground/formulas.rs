//! The circuit for each kind of term; predicates and numbers are made here.

use super::{Grounder, Symbolic};
use crate::eval::Int;
use crate::logic::{Head, Op, Term};
use crate::prover::refute::circuit::{Expr, Gate};
use crate::syntax::{arrows, relation_makers, sequence_sets};

impl Grounder<'_> {
    pub(super) fn compute(&mut self, term: Term) -> Option<Symbolic> {
        match term.head() {
            Head::Op(op) => self.operator(*op, term),
            Head::Record => self.tuple(term),
            Head::Field(name) => {
                let record = term.args()[0];
                Some(self.value(record)?.part(record.ty().fields()?.iter().position(|(own, _)| own == name)?))
            }
            Head::Bind(binder, _) if !term.ty().is_set() => {
                self.scalar_binder(*binder, term).map(Symbolic::Scalar)
            }
            Head::Bind(..) | Head::Universe | Head::Struct => self.whole_set(term),
            Head::Var(_) | Head::Integer(_) | Head::Real(_) | Head::String(_) | Head::Element(_) => None,
        }
    }

    fn tuple(&mut self, term: Term) -> Option<Symbolic> {
        Some(Symbolic::Tuple(term.args().iter().map(|part| self.value(*part)).collect::<Option<_>>()?))
    }

    fn operator(&mut self, op: Op, term: Term) -> Option<Symbolic> {
        use Op::*;
        let args = term.args();
        let scalar = match op {
            Truth | True | Falsity | False => Expr::truth(op == Truth || op == True),
            Not => self.holds(args[0]).map(|inner| self.circuit.not(inner))?,
            And => self.conjunction(args.iter().map(|arg| (*arg, true)))?,
            Or => {
                self.conjunction(args.iter().map(|arg| (*arg, false))).map(|none| self.circuit.not(none))?
            }
            Implies => {
                self.conjunction([(args[0], true), (args[1], false)]).map(|fails| self.circuit.not(fails))?
            }
            Equivalent | Equal => self.equality(args[0], args[1])?,
            Member => self.belongs(args[0], args[1])?,
            Subset => self.subset(args[0], args[1])?,
            StrictSubset => self.conjunction([
                (Term::op(Subset, args), true),
                (Term::op(Subset, [args[1], args[0]]), false),
            ])?,
            BoolOf | MaxInt | MinInt => self.scalar(args[0])?,
            Negate => self.scalar(args[0]).map(|value| self.circuit.negative(value))?,
            Less | LessEqual | Greater | GreaterEqual | Add | Subtract | Multiply | Divide | Modulo
            | Power => {
                let (left, right) = (self.scalar(args[0])?, self.scalar(args[1])?);
                self.arithmetic(op, left, right)
            }
            Min | Max | Card => self.measure(op, args[0])?,
            Floor | Ceiling | ToReal | Real(_) => return None,
            Maplet => return self.tuple(term),
            Conditional => {
                let condition = self.holds(args[0])?;
                let negation = self.circuit.not(condition);
                let then = self.under(condition, |this| this.value(args[1]))?;
                let otherwise = self.under(negation, |this| this.value(args[2]))?;
                return self.choose(condition, &then, &otherwise);
            }
            Apply => return self.application(term),
            SequenceOf | Size | First | Last | Front | Tail | Reverse | Concatenate | Prepend | Append
            | Take | Drop | Flatten => return self.sequence_operator(op, term),
            Successor
            | Predecessor
            | Natural
            | Natural1
            | Interval
            | SetOf
            | Pow
            | Pow1
            | Fin
            | Fin1
            | Union
            | Intersection
            | Difference
            | Product
            | UnionOfAll
            | IntersectionOfAll
            | arrows!()
            | Domain
            | Range
            | relation_makers!()
            | Image
            | Iterate
            | sequence_sets!() => return self.whole_set(term),
        };
        Some(Symbolic::Scalar(scalar))
    }

    /// That each predicate has its truth value; one need be defined only if those before it do.
    pub(super) fn conjunction(&mut self, parts: impl IntoIterator<Item = (Term, bool)>) -> Option<Expr> {
        let mut so_far = Expr::TRUE;
        for (part, wanted) in parts {
            if so_far != Expr::FALSE {
                let holds = self.under(so_far, |this| this.holds(part))?;
                let next = self.circuit.is(holds, wanted);
                so_far = self.circuit.and(so_far, next);
            }
        }
        Some(so_far)
    }

    fn equality(&mut self, left: Term, right: Term) -> Option<Expr> {
        let are_intervals = left.is(Op::Interval) && right.is(Op::Interval);
        let listed = self.attempt(|this| {
            let (left, right) = (this.value(Some(left).filter(|_| !are_intervals)?)?, this.value(right)?);
            this.same(&left, &right)
        });
        listed.or_else(|| {
            left.ty().element()?;
            let both = [self.subset(left, right)?, self.subset(right, left)?];
            Some(self.circuit.all(both))
        })
    }

    fn arithmetic(&mut self, op: Op, left: Expr, right: Expr) -> Expr {
        let circuit = &mut self.circuit;
        let zero = circuit.number(0);
        let (condition, result) = match op {
            Op::Less => (Expr::TRUE, circuit.less(left, right)),
            Op::LessEqual => (Expr::TRUE, circuit.at_most(left, right)),
            Op::Greater => (Expr::TRUE, circuit.less(right, left)),
            Op::GreaterEqual => (Expr::TRUE, circuit.at_most(right, left)),
            Op::Add => (Expr::TRUE, circuit.sum([left, right])),
            Op::Subtract => (Expr::TRUE, circuit.minus(left, right)),
            Op::Multiply => (Expr::TRUE, circuit.arithmetic(Gate::Multiply, left, right)),
            Op::Divide => {
                let (is_natural, opposite) = (circuit.at_most(zero, left), circuit.negative(left));
                let quotients =
                    [left, opposite].map(|dividend| circuit.arithmetic(Gate::Divide, dividend, right));
                let (truncated, by_zero) = (circuit.negative(quotients[1]), circuit.equal(right, zero));
                (circuit.not(by_zero), circuit.ite(is_natural, quotients[0], truncated))
            }
            Op::Modulo => {
                let signs = [circuit.at_most(zero, left), circuit.less(zero, right)];
                (circuit.all(signs), circuit.arithmetic(Gate::Modulo, left, right))
            }
            _ => return self.power(left, right),
        };
        self.require(condition);
        result
    }

    /// A table over the small exponents.
    fn power(&mut self, base: Expr, exponent: Expr) -> Expr {
        let circuit = &mut self.circuit;
        let fixed = circuit.as_number(exponent).and_then(Int::small).map(|exponent| exponent.clamp(0, 256));
        let highest = fixed.unwrap_or(if circuit.is_constant(base) { 64 } else { 4 });
        let mut power = circuit.number(1);
        let mut result = power;
        for times in 1..=highest {
            power = circuit.arithmetic(Gate::Multiply, power, base);
            let times = circuit.number(times);
            let is_this = circuit.equal(exponent, times);
            result = circuit.ite(is_this, power, result);
        }
        let (zero, highest) = (circuit.number(0), circuit.number(highest));
        let is_listed = circuit.between(zero, exponent, highest);
        self.require(is_listed);
        result
    }

    fn measure(&mut self, op: Op, set: Term) -> Option<Expr> {
        if let Some([low, high]) = set.operands(Op::Interval) {
            let (low, high) = (self.scalar(low)?, self.scalar(high)?);
            let inhabited = self.circuit.at_most(low, high);
            if op != Op::Card {
                self.require(inhabited);
                return Some(if op == Op::Min { low } else { high });
            }
            let (gap, zero) = (self.circuit.minus(high, low), self.circuit.number(0));
            let length = self.circuit.shifted(gap, 1);
            return Some(self.circuit.ite(inhabited, length, zero));
        }
        let members = self.list(set)?;
        if op == Op::Card {
            return self.count(&members);
        }
        let (mut found, mut best) = (Expr::FALSE, self.circuit.number(0));
        for (guard, member) in members.iter() {
            let member = member.scalar();
            let beats =
                if op == Op::Min { self.circuit.less(member, best) } else { self.circuit.less(best, member) };
            let wins = self.circuit.implies(found, beats);
            let wins = self.circuit.and(guard, wins);
            best = self.circuit.ite(wins, member, best);
            found = self.circuit.any([found, guard]);
        }
        self.require(found);
        Some(best)
    }
}
