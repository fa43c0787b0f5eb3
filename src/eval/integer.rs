//! Unbounded integers that are machine words while they fit in one.

use std::cmp::Ordering;
use std::fmt;
use std::ops::{Add, Div, Mul, Neg, Rem, Sub};
use std::sync::Arc;

use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive};

/// `/` and `%` truncate towards zero, and panic on a zero divisor.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Int(Digits);

#[derive(Clone, PartialEq, Eq, Hash)]
enum Digits {
    Small(i64),
    /// Never within the range of `Small`.
    Big(Arc<BigInt>),
}

impl Int {
    pub const ZERO: Int = Int(Digits::Small(0));
    pub const ONE: Int = Int(Digits::Small(1));
    /// No product or power is computed that would be longer.
    const MOST_BITS: u64 = 1 << 16;

    pub fn small(&self) -> Option<i64> {
        if let Digits::Small(value) = self.0 { Some(value) } else { None }
    }

    pub fn index(&self) -> Option<usize> {
        usize::try_from(self.small()?).ok()
    }

    pub fn big(&self) -> BigInt {
        match &self.0 {
            Digits::Small(value) => BigInt::from(*value),
            Digits::Big(value) => BigInt::clone(value),
        }
    }

    pub(super) fn bits(&self) -> u64 {
        match &self.0 {
            Digits::Small(value) => u64::from(64 - value.unsigned_abs().leading_zeros()),
            Digits::Big(value) => value.bits(),
        }
    }

    pub(super) fn roughly(&self) -> f64 {
        self.small().map_or_else(|| self.big().to_f64().unwrap_or(f64::INFINITY), |value| value as f64)
    }

    /// `None` if the product is too long.
    pub fn times(&self, other: &Int) -> Option<Int> {
        (self.bits() + other.bits() <= Int::MOST_BITS).then(|| self * other)
    }

    /// `None` if the exponent is negative or the power too long.
    pub(super) fn power(&self, exponent: &Int) -> Option<Int> {
        if *exponent <= Int::ZERO {
            return (*exponent == Int::ZERO).then_some(Int::ONE);
        }
        if self.bits() <= 1 {
            return Some(if exponent % &Int::from(2) == Int::ZERO { self * self } else { self.clone() });
        }
        let exponent = u32::try_from(exponent.small()?).ok()?;
        (self.bits() * u64::from(exponent) <= Int::MOST_BITS).then(|| Int::from(&self.big().pow(exponent)))
    }

    pub(super) fn of_count(count: usize) -> Int {
        Int::from(count as i64)
    }
}

impl From<i64> for Int {
    fn from(value: i64) -> Self {
        Int(Digits::Small(value))
    }
}

impl From<&BigInt> for Int {
    fn from(value: &BigInt) -> Self {
        Int(value.to_i64().map_or_else(|| Digits::Big(Arc::new(value.clone())), Digits::Small))
    }
}

macro_rules! arithmetic {
    ($($operator:ident $method:ident $checked:ident),*) => {
        $(impl $operator for &Int {
            type Output = Int;

            fn $method(self, other: &Int) -> Int {
                let quick = self.small().zip(other.small()).and_then(|(left, right)| left.$checked(right));
                quick.map_or_else(|| Int::from(&self.big().$method(other.big())), Int::from)
            }
        })*
    };
}

arithmetic!(Add add checked_add, Sub sub checked_sub, Mul mul checked_mul, Div div checked_div, Rem rem checked_rem);

impl Neg for &Int {
    type Output = Int;

    fn neg(self) -> Int {
        &Int::ZERO - self
    }
}

impl Ord for Int {
    fn cmp(&self, other: &Self) -> Ordering {
        let beyond = |big: &BigInt| if big.is_negative() { Ordering::Less } else { Ordering::Greater };
        match (&self.0, &other.0) {
            (Digits::Small(left), Digits::Small(right)) => left.cmp(right),
            (Digits::Big(left), Digits::Big(right)) => left.cmp(right),
            (Digits::Big(left), Digits::Small(_)) => beyond(left),
            (Digits::Small(_), Digits::Big(right)) => beyond(right).reverse(),
        }
    }
}

impl PartialOrd for Int {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Int {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.big().fmt(f)
    }
}

impl fmt::Debug for Int {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
