//! Collision-resistant digests of terms, the same in every run.

use std::cell::RefCell;

use blake3::{Hash, Hasher};
use rustc_hash::FxHashMap;

use crate::logic::{Head, Term, Type};

thread_local! {
    static TERMS: RefCell<FxHashMap<Term, Hash>> = RefCell::default();
    static TYPES: RefCell<FxHashMap<Type, Hash>> = RefCell::default();
}

/// Takes texts and digests so that no two lists of them give the same input.
#[derive(Clone, Default)]
pub(super) struct Digest(Hasher);

impl Digest {
    pub fn text(mut self, text: &str) -> Self {
        self.0.update(&(text.len() as u64).to_le_bytes()).update(text.as_bytes());
        self
    }

    fn hashes(mut self, hashes: impl IntoIterator<Item = Hash>) -> Self {
        for hash in hashes {
            self.0.update(&[u8::MAX; 8]).update(hash.as_bytes());
        }
        self
    }

    pub fn terms(self, terms: impl IntoIterator<Item = Term>) -> Self {
        self.hashes(terms.into_iter().map(of_term))
    }

    pub fn finish(&self) -> Hash {
        self.0.finalize()
    }
}

pub(super) fn of_term(term: Term) -> Hash {
    if let Some(known) = TERMS.with_borrow(|known| known.get(&term).copied()) {
        return known;
    }
    let head = match term.head() {
        Head::Integer(value) => value.to_str_radix(16),
        other => format!("{other:?}"),
    };
    let types = std::iter::once(term.ty()).chain(term.bound_vars().iter().map(|var| var.ty));
    let hash =
        Digest::default().text(&head).hashes(types.map(of_type)).terms(term.args().iter().copied()).finish();
    TERMS.with_borrow_mut(|known| known.insert(term, hash));
    hash
}

/// A type's name does not say which elements its given sets have.
fn of_type(ty: Type) -> Hash {
    TYPES.with_borrow_mut(|known| {
        *known.entry(ty).or_insert_with(|| {
            let mut digest = Digest::default().text(&ty.to_string());
            ty.map_carriers(&mut |given| {
                digest = std::mem::take(&mut digest).text(&format!("{:?}", given.as_carrier()));
                given
            });
            digest.finish()
        })
    })
}
