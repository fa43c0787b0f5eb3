//! Lowered formulas as SMT-LIB terms.
//!
//! An operator that SMT-LIB lacks is an uninterpreted function. What is true of it is asked for
//! through a [`PendingAxiom`], and a need that is never met only weakens the script.

use num_traits::{Signed, ToPrimitive};
use rustc_hash::FxHashMap;

use super::lower::{Lowering, as_opaque, as_projection, is_atomic, is_bound};
use super::script::{Script, call, parts};
use crate::kernel::{SetProperty, unfold};
use crate::logic::{Binder, Head, Op, RealOp, Term, Type, Var};
use crate::syntax::{arrows, relation_makers, sequence_sets};

const LONGEST_REPEATED_TEXT: usize = 300;
const MOST_BYTES: usize = 40 << 20;
const MOST_OPERANDS: usize = 8;

/// Something in the script whose meaning is not yet stated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum PendingAxiom {
    /// An uninterpreted operator or property, which lemmas describe.
    Lemmas(Term),
    /// A relation that is applied.
    Application(Term),
    /// A relation whose domain is tested.
    Domain(Term),
    /// A set whose name is an operand of an uninterpreted operator.
    Named(Term),
    /// A set that is itself a member or an argument.
    Value(Term),
    /// Variables range over the sets of this type.
    Quantified(Type),
}

pub(super) struct Emitter<'a> {
    pub lowering: Lowering<'a>,
    pub script: Script,
    pub needs: Vec<PendingAxiom>,
    /// Whether equal sets should get equal names, as `card` and its kin need.
    pub equates_names: bool,
    texts: FxHashMap<Term, Vec<String>>,
    shapes: FxHashMap<Term, usize>,
    bytes: usize,
}

impl<'a> Emitter<'a> {
    pub fn new(lowering: Lowering<'a>, script: Script, equates_names: bool) -> Self {
        let (texts, shapes) = Default::default();
        Self { lowering, script, needs: Vec::new(), equates_names, texts, shapes, bytes: 0 }
    }

    /// If so, the script is incomplete and must be thrown away.
    pub fn overflowed(&self) -> bool {
        self.bytes > MOST_BYTES || self.lowering.gave_up
    }

    pub fn formula(&mut self, predicate: Term) -> String {
        let lowered = self.lowering.predicate(predicate, true);
        self.one(lowered)
    }

    /// The text of a term whose type has one part.
    pub fn one(&mut self, term: Term) -> String {
        self.term(term).swap_remove(0)
    }

    fn term(&mut self, term: Term) -> Vec<String> {
        if self.overflowed() {
            return vec![String::new(); parts(term.ty()).len()];
        }
        let texts = self.texts.get(&term).cloned().unwrap_or_else(|| {
            let mut texts = self.translate(term);
            if texts.iter().any(|text| text.len() > LONGEST_REPEATED_TEXT)
                && !term.is_predicate()
                && !term.free_vars().into_iter().any(is_bound)
            {
                texts = texts
                    .iter()
                    .zip(parts(term.ty()))
                    .map(|(text, ty)| self.script.abbreviate(text, ty))
                    .collect();
            }
            self.texts.insert(term, texts.clone());
            texts
        });
        self.bytes += texts.iter().map(String::len).sum::<usize>();
        texts
    }

    /// The text of a term that something may be equal to, so that the sets in it need definitions.
    fn value(&mut self, term: Term) -> Vec<String> {
        self.note_sets(term, PendingAxiom::Value);
        self.term(term)
    }

    fn note_sets(&mut self, term: Term, need: fn(Term) -> PendingAxiom) {
        if term.ty().is_set() {
            self.needs.push(need(as_opaque(term).unwrap_or(term)));
        } else if term.is(Op::Maplet) || *term.head() == Head::Record {
            term.args().iter().for_each(|part| self.note_sets(*part, need));
        }
    }

    fn translate(&mut self, term: Term) -> Vec<String> {
        if !term.is_predicate()
            && let Some(simpler) = self.lowering.expression(term)
        {
            return self.term(simpler);
        }
        let args = term.args();
        match term.head() {
            Head::Var(name) if is_bound(Var::new(*name, term.ty())) => {
                self.script.bound_names(*name, term.ty())
            }
            Head::Var(name) => self.script.apply(&format!("{name} variable"), &[], &[], term.ty()),
            Head::Integer(value) if value.is_negative() => vec![format!("(- {})", value.abs())],
            Head::Integer(value) => vec![value.to_string()],
            Head::Real(decimal)
                if decimal.as_str().bytes().all(|byte| byte.is_ascii_digit() || byte == b'.') =>
            {
                vec![decimal.to_string()]
            }
            Head::Real(other) => self.script.apply(&format!("{other} literal"), &[], &[], term.ty()),
            Head::String(text) => vec![self.script.string(*text)],
            Head::Element(index) => vec![self.script.element(term.ty(), *index)],
            Head::Universe => self.uninterpreted("all", term),
            Head::Struct => self.uninterpreted("struct", term),
            Head::Record => args.iter().flat_map(|field| self.term(*field)).collect(),
            Head::Field(name) => {
                let before =
                    args[0].ty().fields().unwrap_or_default().iter().take_while(|(own, _)| own != name);
                let start: usize = before.map(|(_, ty)| parts(*ty).len()).sum();
                self.value(args[0]).drain(start..start + parts(term.ty()).len()).collect()
            }
            Head::Bind(Binder::ForAll, vars) => vec![self.quantifier("forall", vars, args[0])],
            Head::Bind(Binder::Exists, vars) => vec![self.quantifier("exists", vars, args[0])],
            Head::Bind(..) => self.abstracted(term),
            Head::Op(op) => self.operator(*op, term),
        }
    }

    fn quantifier(&mut self, word: &str, vars: &[Var], body: Term) -> String {
        let mut declared = Vec::new();
        for var in vars {
            assert!(is_bound(*var), "lowering renames bound variables");
            for (name, ty) in self.script.bound_names(var.name, var.ty).into_iter().zip(parts(var.ty)) {
                self.needs.extend(ty.is_set().then_some(PendingAxiom::Quantified(ty)));
                declared.push(format!("({name} {})", self.script.sort(ty)));
            }
        }
        format!("({word} ({}) {})", declared.join(" "), self.one(body))
    }

    fn operator(&mut self, op: Op, term: Term) -> Vec<String> {
        use Op::*;
        let (args, uses_methods) = (term.args(), self.lowering.uses_methods);
        let mut built_in =
            |word: &str| vec![call(word, &args.iter().map(|arg| self.one(*arg)).collect::<Vec<_>>())];
        match op {
            Truth | True => built_in("true"),
            Falsity | False => built_in("false"),
            And => built_in("and"),
            Or => built_in("or"),
            Not if !args[0].is(Equal) => built_in("not"),
            Not => vec![self.equality(args[0], false)],
            Equal => vec![self.equality(term, true)],
            Member => vec![self.membership(term)],
            Implies | Equivalent | Subset | StrictSubset => vec![self.formula(term)],
            BoolOf => vec![self.formula(args[0])],
            Less => built_in("<"),
            LessEqual => built_in("<="),
            Greater => built_in(">"),
            GreaterEqual => built_in(">="),
            Add => built_in("+"),
            Subtract | Negate => built_in("-"),
            Multiply => built_in("*"),
            Floor => built_in("to_int"),
            ToReal => built_in("to_real"),
            Ceiling => vec![format!("(- (to_int (- {})))", self.one(args[0]))],
            MaxInt | MinInt => self.term(args[0]),
            // Z3 can match this, and is not led off into nonlinear arithmetic.
            Modulo if uses_methods && args[1].as_integer().is_none() => self.uninterpreted("mod", term),
            Divide | Modulo => vec![self.division(op, term)],
            Power => {
                match args[1].as_integer().and_then(ToPrimitive::to_u8).filter(|exponent| *exponent <= 8) {
                    Some(exponent) => {
                        vec![format!("(* 1 1{})", format!(" {}", self.one(args[0])).repeat(exponent.into()))]
                    }
                    None => self.uninterpreted("power", term),
                }
            }
            Real(real) => match real_word(real).filter(|_| args[0].ty() == Type::real()) {
                Some(word) => built_in(word),
                None => self.uninterpreted(&format!("real{real:?}"), term),
            },
            Maplet => args.iter().flat_map(|half| self.term(*half)).collect(),
            Conditional => {
                let test = self.formula(args[0]);
                let (left, right) = (self.value(args[1]), self.value(args[2]));
                left.iter().zip(right).map(|(left, right)| format!("(ite {test} {left} {right})")).collect()
            }
            Apply => self.application(term),
            SetOf | SequenceOf if args.len() > MOST_OPERANDS => self.abstracted(term),
            SequenceOf if args.is_empty() => {
                self.needs.push(PendingAxiom::Lemmas(term));
                self.term(Term::empty_set(term.ty().element().expect("a set")))
            }
            Successor
            | Predecessor
            | Min
            | Max
            | Card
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
            | sequence_sets!()
            | SequenceOf
            | Size
            | First
            | Last
            | Front
            | Tail
            | Reverse
            | Concatenate
            | Prepend
            | Append
            | Take
            | Drop
            | Flatten => self.uninterpreted(&format!("{op:?}"), term),
        }
    }

    fn uninterpreted(&mut self, name: &str, term: Term) -> Vec<String> {
        self.needs.push(PendingAxiom::Lemmas(term));
        if !term.ty().is_set() || is_atomic(term) {
            term.args().iter().for_each(|arg| self.note_sets(*arg, PendingAxiom::Named));
        }
        self.call(name, term.args(), term.ty())
    }

    fn call(&mut self, name: &str, args: &[Term], result: Type) -> Vec<String> {
        let values: Vec<_> = args.iter().flat_map(|arg| self.term(*arg)).collect();
        self.script.apply(name, &args.iter().map(|arg| arg.ty()).collect::<Vec<_>>(), &values, result)
    }

    /// One function for all terms of a shape, applied to the parts in which they differ.
    fn abstracted(&mut self, term: Term) -> Vec<String> {
        self.needs.push(PendingAxiom::Lemmas(term));
        let mut holes = Vec::new();
        let shape = if term.bound_vars().is_empty() {
            holes = term.free_vars().into_iter().map(Var::term).collect();
            term
        } else {
            with_holes(term, &mut Vec::new(), &mut holes).canonical()
        };
        let count = self.shapes.len();
        let index = *self.shapes.entry(shape).or_insert(count);
        holes.iter().for_each(|hole| self.note_sets(*hole, PendingAxiom::Named));
        self.call(&format!("term{index} shape"), &holes, term.ty())
    }

    fn application(&mut self, term: Term) -> Vec<String> {
        if let Some(set) = as_opaque(term) {
            return self.term(set);
        }
        if let Some((pair, op)) = as_projection(term) {
            let mut values = self.value(pair);
            let (wanted, all) = (parts(term.ty()).len(), values.len());
            return values.drain(if op == Op::Projection1 { 0..wanted } else { all - wanted..all }).collect();
        }
        let [function, argument] = [term.args()[0], term.args()[1]];
        self.needs.extend(as_opaque(function).is_none().then_some(PendingAxiom::Application(function)));
        self.needs.push(PendingAxiom::Lemmas(term));
        self.note_sets(argument, PendingAxiom::Value);
        self.call("apply", term.args(), term.ty())
    }

    fn membership(&mut self, atom: Term) -> String {
        let [member, set] = [atom.args()[0], atom.args()[1]];
        let mut test = |name: &str, args: &[Term]| self.call(name, args, Type::predicate()).swap_remove(0);
        if let Some((property, set)) = SetProperty::stated_by(atom) {
            let text = test(&format!("{property:?}"), &[set]);
            self.needs.extend([PendingAxiom::Lemmas(atom), PendingAxiom::Named(set)]);
            return text;
        }
        let text = match set.operands(Op::Domain) {
            Some([relation]) => {
                let text = test("in_domain", &[relation, member]);
                self.needs.push(PendingAxiom::Domain(relation));
                text
            }
            None => test("in", &[set, member]),
        };
        self.note_sets(member, PendingAxiom::Value);
        text
    }

    /// Sets are equal by name exactly when they are by members; stating both serves Z3 best.
    fn equality(&mut self, atom: Term, positive: bool) -> String {
        let [left, right] = [atom.args()[0], atom.args()[1]];
        let mut claims = Vec::new();
        let mut by_name = true;
        if left.ty().is_set() {
            let by_members = self.lowering.predicate(unfold(atom).expect("sets unfold"), positive);
            claims.push(self.one(by_members));
            let atomic = usize::from(is_atomic(left)) + usize::from(is_atomic(right));
            by_name = atomic == 2
                || (atomic == 1 && self.equates_names)
                || [left, right].iter().any(|side| side.as_var().is_some_and(is_bound));
        }
        if by_name {
            [left, right].into_iter().for_each(|side| self.note_sets(side, PendingAxiom::Named));
            let equal: Vec<_> = self
                .term(left)
                .into_iter()
                .zip(self.term(right))
                .map(|(a, b)| format!("(= {a} {b})"))
                .collect();
            let equal = if let [only] = &equal[..] { only.clone() } else { call("and", &equal) };
            claims.push(if positive { equal } else { format!("(not {equal})") });
        }
        if let [only] = &claims[..] { only.clone() } else { call("and", &claims) }
    }

    /// SMT-LIB's `div` rounds down for a positive divisor and up for a negative one; B truncates.
    fn division(&mut self, op: Op, term: Term) -> String {
        let (a, b) = (self.one(term.args()[0]), self.one(term.args()[1]));
        let literal = term.args()[1].as_integer().is_some_and(Signed::is_positive);
        let truncated = format!("(ite (>= {a} 0) (div {a} {b}) (- (div (- {a}) {b})))");
        if op == Op::Divide && literal {
            return truncated;
        }
        let undefined = self.uninterpreted(&format!("undefined{op:?}"), term).swap_remove(0);
        if op == Op::Divide {
            format!("(ite (= {b} 0) {undefined} {truncated})")
        } else {
            format!("(ite (and (>= {a} 0) (> {b} 0)) (mod {a} {b}) {undefined})")
        }
    }
}

/// SMT-LIB, like B, leaves a real division by zero unspecified.
fn real_word(op: RealOp) -> Option<&'static str> {
    match op {
        RealOp::Power | RealOp::Min | RealOp::Max => None,
        _ => Some(op.written_like().spellings()[0]),
    }
}

/// Replaces each largest expression that mentions no variable bound within `term` by a numbered hole.
fn with_holes(term: Term, bound: &mut Vec<Var>, holes: &mut Vec<Term>) -> Term {
    if !bound.is_empty() && !term.is_predicate() && !bound.iter().any(|var| term.mentions(*var)) {
        holes.push(term);
        return Var::new(format!("#hole{}", holes.len()).as_str(), term.ty()).term();
    }
    let outer = bound.len();
    bound.extend(term.bound_vars());
    let shape = term.map_args(|arg| with_holes(arg, bound, holes));
    bound.truncate(outer);
    shape
}
