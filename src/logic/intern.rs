//! The tables that make equal values one value, for the life of the process.

use std::borrow::Borrow;
use std::hash::{BuildHasher, Hash};
use std::sync::{Mutex, PoisonError};

use rustc_hash::{FxBuildHasher, FxHashSet};

const SHARDS: usize = 16;

pub(super) struct Interner<T: ?Sized + 'static>([Mutex<FxHashSet<&'static T>>; SHARDS]);

impl<T: ?Sized + Eq + Hash> Interner<T> {
    pub(super) const fn new() -> Self {
        Self([const { Mutex::new(FxHashSet::with_hasher(FxBuildHasher)) }; SHARDS])
    }

    pub(super) fn intern<V: Borrow<T> + Into<Box<T>>>(&self, value: V) -> &'static T {
        let shard = &self.0[(FxBuildHasher.hash_one(value.borrow()) >> 32) as usize % SHARDS];
        let mut table = shard.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = table.get(value.borrow()) {
            return known;
        }
        let stored: &'static T = Box::leak(value.into());
        table.insert(stored);
        stored
    }
}

/// A well-mixed hash that depends on content only, so that orders repeat from run to run.
pub(super) fn fingerprint(value: impl Hash) -> u64 {
    let hash = FxBuildHasher.hash_one(value);
    let hash = (hash ^ (hash >> 31)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    hash ^ (hash >> 29)
}
