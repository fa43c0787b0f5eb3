//! Values as bytes. Equal values give equal bytes, or else the packer says that it is not sure. Nothing is lost.

use std::sync::{Mutex, PoisonError};

use rustc_hash::FxHashMap;

use super::compiled::{Frame, Place, Representation};
use crate::eval::{Datum, Environment, EvalResult, Evaluator, Failure, Limits, Unknown, Value, part_types};
use crate::logic::{Symbol, Term, Type, TypeKind};

#[inline]
pub(super) fn push_number(bytes: &mut Vec<u8>, mut number: u64) {
    while number >= 0x80 {
        bytes.push(number as u8 | 0x80);
        number >>= 7;
    }
    bytes.push(number as u8);
}

#[inline]
pub(super) fn take_number(bytes: &mut &[u8]) -> u64 {
    let (mut number, mut shift) = (0, 0);
    loop {
        let byte = bytes[0];
        *bytes = &bytes[1..];
        number |= u64::from(byte & 0x7f) << shift;
        if byte < 0x80 {
            return number;
        }
        shift += 7;
    }
}

fn push_signed(bytes: &mut Vec<u8>, number: i64) {
    push_number(bytes, (number << 1 ^ number >> 63).cast_unsigned());
}

fn take_signed(bytes: &mut &[u8]) -> i64 {
    let folded = take_number(bytes);
    (folded >> 1).cast_signed() ^ -(folded & 1).cast_signed()
}

fn push_text(bytes: &mut Vec<u8>, text: &str) {
    push_number(bytes, text.len() as u64);
    bytes.extend(text.as_bytes());
}

fn take_text<'b>(bytes: &mut &'b [u8]) -> &'b str {
    let length = take_number(bytes) as usize;
    std::str::from_utf8(bytes.split_off(..length).expect("the whole text")).expect("packed from text")
}

/// Fails on a real or a very large integer.
fn push_value(bytes: &mut Vec<u8>, value: &Value) -> Option<()> {
    match value {
        Value::Int(number) => push_signed(bytes, number.small()?),
        Value::Bool(truth) => bytes.push(u8::from(*truth)),
        Value::Element(index) => push_number(bytes, *index as u64),
        Value::String(text) => push_text(bytes, text.as_str()),
        Value::Real(_) => return None,
        Value::Tuple(parts) => parts.iter().try_for_each(|part| push_value(bytes, part))?,
        Value::Set(members) => {
            push_number(bytes, members.len() as u64);
            members.iter().try_for_each(|member| push_value(bytes, member))?;
        }
    }
    Some(())
}

fn take_value(bytes: &mut &[u8], ty: Type) -> Value {
    match ty.kind() {
        TypeKind::Integer | TypeKind::Real | TypeKind::Float => Value::integer(take_signed(bytes)),
        TypeKind::Bool | TypeKind::Predicate => Value::Bool(take_number(bytes) == 1),
        TypeKind::Given(_) => Value::Element(take_number(bytes) as usize),
        TypeKind::String => Value::String(Symbol::new(take_text(bytes))),
        TypeKind::Pair(left, right) => Value::pair(take_value(bytes, *left), take_value(bytes, *right)),
        TypeKind::Record(_) => {
            Value::Tuple(part_types(ty).into_iter().map(|part| take_value(bytes, part)).collect())
        }
        TypeKind::Set(element) => Value::set((0..take_number(bytes)).map(|_| take_value(bytes, *element))),
    }
}

const LISTED: u8 = 0;
const DESCRIBED: u8 = 1;

/// Sets of one type that cannot be listed are compared with each other until there are so many.
const MOST_COMPARED: usize = 1_000;

/// Infinite sets, reals and the like, of one type.
#[derive(Default)]
struct Described {
    /// No two are known to be equal.
    data: Vec<Datum>,
    /// The first description of each.
    texts: Vec<String>,
    /// The positions of those that another description might equal.
    irregular: Vec<usize>,
    /// For each description met: the term that it stands for, the position of its value, and what [`Packer::pack`] says of it.
    by_text: FxHashMap<String, (Term, usize, EvalResult<()>)>,
    /// Whether one is not known to be well defined.
    has_unverified: bool,
    /// Whether a value has been packed as a list that is so long that an equal one may have been described.
    has_long_list: bool,
}

impl Described {
    /// Terms that differ may be printed alike, and a recursive function is written as its name whichever constants
    /// it was made from. Primes tell those apart.
    fn text(&self, datum: &Datum, term: Term) -> String {
        let (mut text, has_names) = (term.to_string(), !term.free_vars().is_empty());
        let differs = |(first, position, _): &(Term, usize, _)| {
            *first != term || (has_names && self.data[*position] != *datum)
        };
        while self.by_text.get(&text).is_some_and(differs) {
            text.push('\'');
        }
        text
    }

    fn check_kinds(&self) -> EvalResult<()> {
        if self.has_long_list && !self.data.is_empty() {
            Err(Failure::Unknown(Unknown::TooBig))
        } else {
            Ok(())
        }
    }

    fn add(&mut self, datum: Datum, text: &str, term: Term) -> (usize, EvalResult<()>) {
        let nothing = Environment::default();
        let evaluator = || Evaluator::with_limits(&nothing, Limits { fuel: 200_000, ..Limits::default() });
        let is_defined = evaluator().holds(term.well_defined());
        self.has_unverified |= is_defined.is_err();
        let defined = if is_defined == Ok(false) { Err(Failure::Undefined(term)) } else { Ok(()) };
        let rivals =
            if datum.is_canonical() { self.irregular.clone() } else { (0..self.data.len()).collect() };
        let is_unlistable =
            datum.as_value().is_some() || evaluator().exceeds(&datum, Limits::default().members);
        let mut is_sure = is_unlistable && rivals.len() <= MOST_COMPARED;
        for rival in rivals.into_iter().take(MOST_COMPARED) {
            match evaluator().equal(&datum, &self.data[rival]) {
                Ok(true) => return (rival, defined),
                answer => is_sure &= answer.is_ok(),
            }
        }
        self.irregular.extend((!datum.is_canonical()).then_some(self.data.len()));
        self.data.push(datum);
        self.texts.push(text.to_owned());
        (
            self.data.len() - 1,
            defined.and(if is_sure { Ok(()) } else { Err(Failure::Unknown(Unknown::TooBig)) }),
        )
    }
}

fn has_long_list(value: &Value) -> bool {
    let most = Limits::default().members;
    match value {
        _ if value.weight() <= most => false,
        Value::Set(members) => members.len() > most || members.iter().any(has_long_list),
        _ => value.parts().iter().any(has_long_list),
    }
}

#[derive(Default)]
pub(super) struct Packer {
    described: Mutex<FxHashMap<Type, Described>>,
}

impl Packer {
    pub fn has_unverified(&self, ty: Type) -> bool {
        self.described
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .get(&ty)
            .is_some_and(|own| own.has_unverified)
    }

    /// It always packs the value, but fails if that is not well defined, or if an equal one might give other bytes.
    #[inline]
    pub fn pack(&self, frame: &Frame, place: &Place, bytes: &mut Vec<u8>) -> EvalResult<()> {
        match place.shape {
            Representation::Int => push_signed(bytes, frame.word(place.at).get().cast_signed()),
            Representation::Code | Representation::Bits(..=6) => {
                push_number(bytes, frame.word(place.at).get())
            }
            Representation::Bits(width) => {
                let mut next = 0;
                for code in frame.bits(place.at as u64, width).members() {
                    push_number(bytes, code + 1 - next);
                    next = code + 1;
                }
                bytes.push(0);
            }
            Representation::Boxed => {
                return self.pack_datum(&frame.boxed(place.at as u64).borrow(), place.ty, bytes);
            }
        }
        Ok(())
    }

    fn pack_datum(&self, datum: &Datum, ty: Type, bytes: &mut Vec<u8>) -> EvalResult<()> {
        let (start, listed) = (bytes.len(), Evaluator::new(&Environment::default()).force(datum));
        bytes.push(LISTED);
        if let Ok(value) = &listed
            && push_value(bytes, value).is_some()
        {
            return if has_long_list(value) { self.note_long_list(ty) } else { Ok(()) };
        }
        let datum = listed.map_or_else(|_| datum.clone(), Datum::from);
        let mut all = self.described.lock().unwrap_or_else(PoisonError::into_inner);
        let described = all.entry(ty).or_default();
        let term = datum.to_open_term(ty);
        let text = described.text(&datum, term);
        let known = described.by_text.get(&text).map(|(_, position, answer)| (*position, *answer));
        let (position, answer) = known.unwrap_or_else(|| described.add(datum, &text, term));
        described.by_text.insert(text, (term, position, answer));
        bytes.truncate(start);
        bytes.push(DESCRIBED);
        // The text, not the position, so that the order of states does not depend on which thread came first.
        push_text(bytes, &described.texts[position]);
        answer.and(described.check_kinds())
    }

    #[cold]
    fn note_long_list(&self, ty: Type) -> EvalResult<()> {
        let mut all = self.described.lock().unwrap_or_else(PoisonError::into_inner);
        let described = all.entry(ty).or_default();
        described.has_long_list = true;
        described.check_kinds()
    }

    #[inline]
    pub fn unpack(&self, bytes: &mut &[u8], frame: &Frame, place: &Place) {
        match place.shape {
            Representation::Int => frame.word(place.at).set(take_signed(bytes).cast_unsigned()),
            Representation::Code | Representation::Bits(..=6) => frame.word(place.at).set(take_number(bytes)),
            Representation::Bits(width) => {
                let (set, mut next) = (frame.bits(place.at as u64, width).cleared(), 0);
                while let gap @ 1.. = take_number(bytes) {
                    next += gap;
                    set.insert(next - 1);
                }
            }
            Representation::Boxed => {
                let datum = if take_number(bytes) == u64::from(LISTED) {
                    take_value(bytes, place.ty).into()
                } else {
                    let described = &self.described.lock().unwrap_or_else(PoisonError::into_inner)[&place.ty];
                    described.data[described.by_text[take_text(bytes)].1].clone()
                };
                frame.boxed(place.at as u64).replace(datum);
            }
        }
    }
}
