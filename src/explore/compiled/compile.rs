//! From a term to a closure: folding constants, sharing results, and falling back on the evaluator.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::frame::{CompiledResult, Frame, NeedsEvaluator, Place, Representation, encode, width};
use crate::eval::{
    Datum, Environment, EvalResult, Failure, Value, joins_rows, note_sampled, watching_for_samples,
};
use crate::logic::{FunctionSpace, Head, Op, Term, Type, Var};

/// In the nodes of its value.
const LONG_TABLE: usize = 1_000;
const FEW_PAIRS: u64 = 3_000_000;

/// The places of the variables in scope. Any other variable is a constant.
#[derive(Clone, Default)]
pub struct PlaceMap {
    pub globals: FxHashMap<Var, Place>,
    /// These hide globals.
    pub locals: FxHashMap<Var, Place>,
}

impl PlaceMap {
    pub fn get(&self, var: Var) -> Option<Place> {
        self.locals.get(&var).or_else(|| self.globals.get(&var)).copied()
    }

    pub(super) fn places_in(&self, term: Term) -> Vec<Place> {
        term.free_vars().into_iter().filter_map(|var| self.get(var)).collect()
    }
}

type Closure<T> = Arc<dyn Fn(&Frame) -> CompiledResult<T> + Send + Sync>;

/// Gives a term's value as a datum, whatever its shape.
pub(super) type Source = Closure<Datum>;

/// Gives a term's handle.
#[derive(Clone)]
pub(super) enum CompiledTerm {
    Fixed(u64),
    Word(usize),
    Computed(Closure<u64>),
}

impl CompiledTerm {
    pub fn new(code: impl Fn(&Frame) -> CompiledResult<u64> + Send + Sync + 'static) -> CompiledTerm {
        CompiledTerm::Computed(Arc::new(code))
    }

    pub fn test(code: impl Fn(&Frame) -> CompiledResult<bool> + Send + Sync + 'static) -> CompiledTerm {
        CompiledTerm::new(move |frame| code(frame).map(u64::from))
    }

    #[inline(always)]
    pub fn get(&self, frame: &Frame) -> CompiledResult<u64> {
        match self {
            CompiledTerm::Fixed(handle) => Ok(*handle),
            CompiledTerm::Word(at) => Ok(frame.word(*at).get()),
            CompiledTerm::Computed(code) => code(frame),
        }
    }

    #[inline(always)]
    pub fn holds(&self, frame: &Frame) -> CompiledResult<bool> {
        Ok(self.get(frame)? != 0)
    }

    #[inline(always)]
    pub fn int(&self, frame: &Frame) -> CompiledResult<i64> {
        Ok(self.get(frame)?.cast_signed())
    }
}

pub struct Compiler {
    /// Holds the folded constants. Each thread runs the code on a copy.
    pub frame: Frame,
    pub constants: Environment,
    /// Sets of wider codes are not kept as bits.
    widest_set: u32,
    values: FxHashMap<Term, (Datum, bool)>,
    codes: FxHashMap<Term, Arc<[u64]>>,
    /// Nodes by their term and the positions of its variables. Like values, each says if it rests on samples.
    shared: FxHashMap<(Term, Vec<usize>), (CompiledTerm, bool)>,
}

impl Compiler {
    pub fn new(constants: Environment, widest_set: u32) -> Self {
        let (frame, values, codes, shared) = Default::default();
        Self { frame, constants, widest_set, values, codes, shared }
    }

    pub(super) fn shape(&self, ty: Type) -> Representation {
        match ty.element().and_then(width) {
            Some(width) if width <= self.widest_set => Representation::Bits(width),
            _ if ty == Type::integer() => Representation::Int,
            _ if width(ty).is_some() => Representation::Code,
            _ => Representation::Boxed,
        }
    }

    pub fn place(&mut self, ty: Type) -> Place {
        let shape = self.shape(ty);
        Place { at: self.frame.allocate(shape), ty, shape, flag: None, stable: false }
    }

    /// A place that starts without a value.
    pub fn empty_place(&mut self, ty: Type) -> Place {
        Place { flag: Some(self.frame.allocate(Representation::Code)), ..self.place(ty) }
    }

    /// The value of a term over constants alone.
    pub fn value(&mut self, term: Term) -> EvalResult<Datum> {
        let (datum, is_sampled) = match self.values.get(&term) {
            Some((datum, is_sampled)) => (Ok(datum.clone()), *is_sampled),
            None => watching_for_samples(|| {
                let joined = if self.joins_long_tables(term) { self.joined(term) } else { None };
                joined.unwrap_or_else(|| {
                    self.computed(term, Frame::FULL_FUEL).map_or_else(|| self.evaluated(term), Ok)
                })
            }),
        };
        if is_sampled {
            note_sampled(term);
        }
        datum.inspect(|datum| _ = self.values.insert(term, (datum.clone(), is_sampled)))
    }

    /// The members of a constant, listed set whose codes are too wide for bits.
    pub(super) fn sorted_codes(&mut self, set: Term, scope: &PlaceMap) -> Option<Arc<[u64]>> {
        let member = set.ty().element().filter(|member| width(*member).is_some())?;
        if self.shape(set.ty()) != Representation::Boxed || !scope.places_in(set).is_empty() {
            return None;
        }
        let Datum::Value(Value::Set(members)) = self.value(set).ok()? else { return None };
        // Values and their codes have the same order.
        let codes = || members.iter().map(|own| encode(own, member)).collect();
        Some(Arc::clone(self.codes.entry(set).or_insert_with(codes)))
    }

    /// Compiled code would try every pair of rows, where the evaluator has indexes.
    fn joins_long_tables(&self, term: Term) -> bool {
        let is_long = |var: &Var| {
            self.constants.get(*var).is_some_and(|datum| {
                datum.as_value().map_or(var.ty.is_set(), |value| value.weight() > LONG_TABLE)
            })
        };
        term.free_vars().iter().any(is_long) && joins_rows(term)
    }

    /// By a short try of compiled code, which is faster while the pairs are few, and else by index.
    fn joined(&mut self, term: Term) -> Option<EvalResult<Datum>> {
        let outcome = self.computed(term, FEW_PAIRS).map_or_else(|| self.evaluated(term), Ok);
        matches!(outcome, Ok(Datum::Value(_)) | Err(Failure::Undefined(_))).then_some(outcome)
    }

    fn evaluated(&self, term: Term) -> EvalResult<Datum> {
        self.frame.evaluator(&self.constants).evaluate(term)
    }

    /// By compiled code, where that pays and does not bail out.
    fn computed(&mut self, term: Term, fuel: u64) -> Option<Datum> {
        Term::subterms([term]).find(|part| !part.bound_vars().is_empty())?;
        let node = self.structure(term, &PlaceMap::default());
        self.frame.fuel.set(fuel);
        let handle = node.get(&self.frame).ok()?;
        Some(self.frame.datum(term.ty(), self.shape(term.ty()), handle))
    }

    pub(super) fn node(&mut self, term: Term, scope: &PlaceMap) -> CompiledTerm {
        if let Some(place) = term.as_var().and_then(|var| scope.get(var)) {
            return match (place.flag, place.shape) {
                (None, Representation::Int | Representation::Code) => CompiledTerm::Word(place.at),
                (None, Representation::Bits(_) | Representation::Boxed) => {
                    CompiledTerm::Fixed(place.at as u64)
                }
                _ => CompiledTerm::new(move |frame| {
                    frame.has_value(&place).then(|| frame.handle(&place)).ok_or(NeedsEvaluator)
                }),
            };
        }
        let places = scope.places_in(term);
        let is_costly = term.ty().is_set()
            || !term.bound_vars().is_empty()
            || term
                .args()
                .iter()
                .filter_map(|arg| arg.as_op())
                .any(|(op, _)| FunctionSpace::of(op).is_some());
        let is_kept = places.is_empty() || (is_costly && places.iter().all(|place| place.stable));
        if !is_kept {
            return self.structure(term, scope);
        }
        let key = (term, places.iter().map(|place| place.at).collect());
        let (node, is_sampled) = self.shared.get(&key).cloned().unwrap_or_else(|| {
            watching_for_samples(|| {
                if places.is_empty() { self.folded(term) } else { self.once_an_epoch(term, scope) }
            })
        });
        if is_sampled {
            note_sampled(term);
        }
        self.shared.insert(key, (node.clone(), is_sampled));
        node
    }

    fn folded(&mut self, term: Term) -> CompiledTerm {
        let place = self.place(term.ty());
        let handle = self.value(term).and_then(|datum| self.frame.put(&place, datum));
        handle.map_or_else(|_| CompiledTerm::new(|_| Err(NeedsEvaluator)), CompiledTerm::Fixed)
    }

    fn once_an_epoch(&mut self, term: Term, scope: &PlaceMap) -> CompiledTerm {
        let node = self.structure(term, scope);
        let [stamp, kept] = [Representation::Int; 2].map(|shape| self.frame.allocate(shape));
        self.frame.word(stamp).set(u64::MAX);
        CompiledTerm::new(move |frame| {
            if frame.word(stamp).get() != frame.epoch.get() {
                frame.word(kept).set(node.get(frame)?);
                frame.word(stamp).set(frame.epoch.get());
            }
            Ok(frame.word(kept).get())
        })
    }

    pub(super) fn nodes(&mut self, terms: &[Term], scope: &PlaceMap) -> Vec<CompiledTerm> {
        terms.iter().map(|term| self.node(*term, scope)).collect()
    }

    pub(super) fn source(&mut self, term: Term, scope: &PlaceMap) -> Source {
        if scope.places_in(term).is_empty() {
            let datum = self.value(term).map_err(|_: Failure| NeedsEvaluator);
            return Arc::new(move |_| datum.clone());
        }
        let (node, shape) = (self.node(term, scope), self.shape(term.ty()));
        Arc::new(move |frame| Ok(frame.datum(term.ty(), shape, node.get(frame)?)))
    }

    fn structure(&mut self, term: Term, scope: &PlaceMap) -> CompiledTerm {
        if let Head::Bind(binder, _) = term.head() {
            return self.binder(*binder, term, scope);
        }
        let native = self.on_scalars(term, scope).or_else(|| self.on_bits(term, scope));
        native.or_else(|| self.on_listed(term, scope)).unwrap_or_else(|| self.by_evaluator(term, scope))
    }

    /// Compiles the operands, and leaves the operator to the evaluator.
    pub(super) fn by_evaluator(&mut self, term: Term, scope: &PlaceMap) -> CompiledTerm {
        let mut operands: Vec<(Var, Source)> = Vec::new();
        let applied = term.map_args(|arg| {
            // The evaluator applies a projection that it can see without building it.
            if (arg.is(Op::Projection1) || arg.is(Op::Projection2)) && arg.free_vars().is_empty() {
                return arg;
            }
            let var = Var::new(format!("{}'", operands.len()).as_str(), arg.ty());
            operands.push((var, self.source(arg, scope)));
            var.term()
        });
        let result = self.place(term.ty());
        CompiledTerm::new(move |frame| {
            let mut environment = Environment::default();
            for (var, source) in &operands {
                environment.bind(*var, source(frame)?);
            }
            Ok(frame.put(&result, frame.evaluator(&environment).evaluate(applied)?)?)
        })
    }
}
