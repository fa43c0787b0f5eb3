//! The record of the formulas whose well-definedness was checked on samples only.
//!
//! It belongs to the process, so that no evaluator can be left out of it.

use std::cell::Cell;
use std::sync::{LazyLock, Mutex, PoisonError};

use indexmap::IndexSet;

use crate::logic::Term;

static RECORD: LazyLock<Mutex<IndexSet<Term>>> = LazyLock::new(Mutex::default);

thread_local! {
    /// Within `watching_for_samples`, whether there were any.
    static WATCHED: Cell<Option<bool>> = const { Cell::new(None) };
}

pub fn note_sampled(binder: Term) {
    match WATCHED.get() {
        Some(_) => WATCHED.set(Some(true)),
        None => _ = RECORD.lock().unwrap_or_else(PoisonError::into_inner).insert(binder),
    }
}

/// Also gives whether `work` relied on samples. The caller answers for those, so they stay off the record.
pub fn watching_for_samples<T>(work: impl FnOnce() -> T) -> (T, bool) {
    let outer = WATCHED.replace(Some(false));
    let result = work();
    (result, WATCHED.replace(outer) == Some(true))
}

/// Their texts, in order.
pub fn sampled_binders() -> Vec<String> {
    let record = RECORD.lock().unwrap_or_else(PoisonError::into_inner);
    let mut texts: Vec<String> = record.iter().map(|binder| binder.pretty(usize::MAX >> 1)).collect();
    texts.sort();
    texts
}
