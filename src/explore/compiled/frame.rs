//! Where compiled code keeps its values, and how they are represented.
//!
//! A value passes from one closure to the next as a *handle*: the integer or code itself, or the
//! position of a bit set or a datum in the frame.

use std::cell::{Cell, RefCell};

use super::bits::{Bits, low_bits};
use crate::eval::{Datum, Environment, EvalResult, Evaluator, Failure, Limits, Unknown, Value};
use crate::logic::{Type, TypeKind};
use crate::runtime::Deadline;

const FUEL_BETWEEN_CLOCKS: u64 = 1 << 16;

/// Compiled code has no answer, and the evaluator must be asked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct NeedsEvaluator;

pub type CompiledResult<T> = Result<T, NeedsEvaluator>;

impl From<Failure> for NeedsEvaluator {
    fn from(_: Failure) -> Self {
        NeedsEvaluator
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Representation {
    Int,
    /// A truth value, an element, or a tuple of those with its parts' codes side by side.
    Code,
    /// A set of codes of this width.
    Bits(u32),
    Boxed,
}

/// The number of bits in the type's codes, if it has codes.
pub fn width(ty: Type) -> Option<u32> {
    let bits = match ty.kind() {
        TypeKind::Bool | TypeKind::Predicate => 1,
        TypeKind::Given(carrier) => usize::BITS - carrier.elements.len().checked_sub(1)?.leading_zeros(),
        TypeKind::Pair(left, right) => width(*left)? + width(*right)?,
        TypeKind::Record(fields) => fields.iter().map(|(_, field)| width(*field)).sum::<Option<u32>>()?,
        TypeKind::Integer | TypeKind::Real | TypeKind::Float | TypeKind::String | TypeKind::Set(_) => {
            return None;
        }
    };
    (bits < 63).then_some(bits)
}

/// Like [`width`], for a type that is known to have codes.
pub fn width_of(ty: Type) -> u32 {
    width(ty).expect("a type with codes")
}

pub fn encode(value: &Value, ty: Type) -> u64 {
    let append = |code: u64, part: &Value, ty: Type| code << width_of(ty) | encode(part, ty);
    match (value, ty.kind()) {
        (Value::Bool(truth), _) => u64::from(*truth),
        (Value::Element(index), _) => *index as u64,
        (_, TypeKind::Pair(left, right)) => {
            append(encode(&value.parts()[0], *left), &value.parts()[1], *right)
        }
        _ => {
            let fields = value.parts().iter().zip(ty.fields().unwrap_or_default());
            fields.fold(0, |code, (part, (_, ty))| append(code, part, *ty))
        }
    }
}

pub fn decode(code: u64, ty: Type) -> Value {
    match ty.kind() {
        TypeKind::Given(_) => Value::Element(code as usize),
        TypeKind::Pair(left, right) => {
            let low = width_of(*right);
            Value::pair(decode(code >> low, *left), decode(code & low_bits(low), *right))
        }
        TypeKind::Record(fields) => {
            let mut below = width_of(ty);
            let field = |(_, ty): &(_, Type)| {
                below -= width_of(*ty);
                decode(code >> below & low_bits(width_of(*ty)), *ty)
            };
            Value::Tuple(fields.iter().map(field).collect())
        }
        _ => Value::Bool(code == 1),
    }
}

/// Room for one value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Place {
    pub at: usize,
    pub ty: Type,
    pub shape: Representation,
    /// If it may have no value, a word that is zero while it has none.
    pub flag: Option<usize>,
    /// It changes only when the frame's epoch does.
    pub stable: bool,
}

#[derive(Clone, Default)]
pub struct Frame {
    words: Vec<Cell<u64>>,
    data: Vec<RefCell<Datum>>,
    /// Results computed from stable places last until it changes.
    pub epoch: Cell<u64>,
    /// The candidates that compiled code may still try.
    pub fuel: Cell<u64>,
    /// For compiled code, and for the evaluator behind it.
    pub deadline: Option<Deadline>,
}

fn words_in(width: u32) -> usize {
    1 << width.saturating_sub(6)
}

impl Frame {
    pub const FULL_FUEL: u64 = 50_000_000;

    pub fn allocate(&mut self, shape: Representation) -> usize {
        let words = match shape {
            Representation::Int | Representation::Code => 1,
            Representation::Bits(width) => words_in(width),
            Representation::Boxed => {
                self.data.push(RefCell::new(Value::Bool(false).into()));
                return self.data.len() - 1;
            }
        };
        self.words.resize(self.words.len() + words, Cell::new(0));
        self.words.len() - words
    }

    #[inline]
    pub fn word(&self, at: usize) -> &Cell<u64> {
        &self.words[at]
    }

    #[inline]
    pub fn bits(&self, handle: u64, width: u32) -> Bits<'_> {
        Bits(&self.words[handle as usize..handle as usize + words_in(width)])
    }

    pub fn boxed(&self, handle: u64) -> &RefCell<Datum> {
        &self.data[handle as usize]
    }

    pub fn refuel(&self) {
        self.fuel.set(Self::FULL_FUEL);
    }

    #[inline]
    pub fn spend(&self) -> CompiledResult<()> {
        let left = self.fuel.get().checked_sub(1).ok_or(NeedsEvaluator)?;
        let is_late =
            left.is_multiple_of(FUEL_BETWEEN_CLOCKS) && self.deadline.is_some_and(Deadline::has_passed);
        self.fuel.set(if is_late { 0 } else { left });
        Ok(())
    }

    pub fn evaluator<'e>(&self, environment: &'e Environment) -> Evaluator<'e> {
        Evaluator::with_limits(
            environment,
            Limits { deadline: self.deadline, ..Limits::fitting(environment) },
        )
    }

    #[inline]
    pub fn has_value(&self, place: &Place) -> bool {
        place.flag.is_none_or(|flag| self.words[flag].get() != 0)
    }

    #[inline]
    pub fn handle(&self, place: &Place) -> u64 {
        match place.shape {
            Representation::Int | Representation::Code => self.words[place.at].get(),
            Representation::Bits(_) | Representation::Boxed => place.at as u64,
        }
    }

    #[inline]
    pub fn store(&self, place: &Place, handle: u64) {
        match place.shape {
            Representation::Int | Representation::Code => self.words[place.at].set(handle),
            Representation::Bits(width) => {
                let from = self.bits(handle, width);
                self.bits(place.at as u64, width).assign(from, from, |word, _| word);
            }
            Representation::Boxed => {
                let datum = self.boxed(handle).borrow().clone();
                self.data[place.at].replace(datum);
            }
        }
    }

    /// Fails if `from` has no value and `to` must have one.
    pub fn copy(&self, from: &Place, to: &Place) -> bool {
        let has_value = self.has_value(from);
        self.store(to, self.handle(from));
        to.flag.map(|flag| self.words[flag].set(u64::from(has_value))).is_some() || has_value
    }

    pub fn datum(&self, ty: Type, shape: Representation, handle: u64) -> Datum {
        match shape {
            Representation::Int => Value::integer(handle.cast_signed()).into(),
            Representation::Code => decode(handle, ty).into(),
            Representation::Bits(width) => {
                let element = ty.element().expect("a set");
                Value::set(self.bits(handle, width).members().map(|code| decode(code, element))).into()
            }
            Representation::Boxed => self.boxed(handle).borrow().clone(),
        }
    }

    pub fn read(&self, place: &Place) -> Option<Datum> {
        self.has_value(place).then(|| self.datum(place.ty, place.shape, self.handle(place)))
    }

    /// Stores the datum, and gives its handle.
    pub fn put(&self, place: &Place, datum: Datum) -> EvalResult<u64> {
        let listed = |datum| match datum {
            Datum::Value(value) => Ok(value),
            lazy => self.evaluator(&Environment::default()).force(&lazy),
        };
        match place.shape {
            Representation::Int => {
                let small = listed(datum)?.as_int().small().ok_or(Failure::Unknown(Unknown::TooBig))?;
                self.words[place.at].set(small.cast_unsigned());
            }
            Representation::Code => self.words[place.at].set(encode(&listed(datum)?, place.ty)),
            Representation::Bits(width) => {
                let (set, element) = (listed(datum)?, place.ty.element().expect("a set"));
                let bits = self.bits(place.at as u64, width).cleared();
                set.as_set().iter().for_each(|member| bits.insert(encode(member, element)));
            }
            Representation::Boxed => drop(self.data[place.at].replace(datum)),
        }
        place.flag.inspect(|flag| self.words[*flag].set(1));
        Ok(self.handle(place))
    }

    /// Whether two places of one type hold the same value, or both hold none.
    pub fn same(&self, one: &Place, other: &Place) -> EvalResult<bool> {
        if !self.has_value(one) || !self.has_value(other) {
            return Ok(self.has_value(one) == self.has_value(other));
        }
        let (left, right) = (self.handle(one), self.handle(other));
        match one.shape {
            Representation::Int | Representation::Code => Ok(left == right),
            Representation::Bits(width) => {
                Ok(self.bits(left, width).nowhere(self.bits(right, width), |a, b| a ^ b))
            }
            Representation::Boxed => self
                .evaluator(&Environment::default())
                .equal(&self.boxed(left).borrow(), &self.boxed(right).borrow()),
        }
    }
}
