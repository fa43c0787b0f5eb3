//! Labelled hypotheses, shared between the many goals that have them in common.

use std::sync::Arc;

use super::{Symbol, Term};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Hypothesis {
    /// Where it comes from, such as `no_overlap` or `properties.3`. Labels may repeat.
    pub label: Symbol,
    pub term: Term,
}

impl Hypothesis {
    pub fn new(label: impl Into<Symbol>, term: Term) -> Self {
        Self { label: label.into(), term }
    }
}

/// A list that is cheap to clone and to extend: it shares all that it was built on.
#[derive(Clone, Debug, Default)]
pub struct Hypotheses(Option<Arc<Block>>);

#[derive(Debug)]
struct Block {
    earlier: Hypotheses,
    added: Vec<Hypothesis>,
}

impl Hypotheses {
    #[must_use]
    pub fn with(&self, added: impl IntoIterator<Item = Hypothesis>) -> Hypotheses {
        let added: Vec<_> = added.into_iter().collect();
        if added.is_empty() {
            return self.clone();
        }
        Hypotheses(Some(Arc::new(Block { earlier: self.clone(), added })))
    }

    /// The groups in which they were added, oldest first. A shared group has one address.
    pub fn blocks(&self) -> Vec<&[Hypothesis]> {
        let newest_first = std::iter::successors(self.0.as_deref(), |block| block.earlier.0.as_deref());
        let mut blocks: Vec<_> = newest_first.map(|block| block.added.as_slice()).collect();
        blocks.reverse();
        blocks
    }

    /// Oldest first.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = Hypothesis> {
        self.blocks().into_iter().flatten().copied()
    }

    pub fn terms(&self) -> impl DoubleEndedIterator<Item = Term> {
        self.iter().map(|hypothesis| hypothesis.term)
    }
}

impl FromIterator<Hypothesis> for Hypotheses {
    fn from_iter<I: IntoIterator<Item = Hypothesis>>(hypotheses: I) -> Self {
        Self::default().with(hypotheses)
    }
}

impl Drop for Block {
    // A long chain would overflow the stack if each block dropped the one before it.
    fn drop(&mut self) {
        let mut earlier = self.earlier.0.take();
        while let Some(mut block) = earlier.and_then(Arc::into_inner) {
            earlier = block.earlier.0.take();
        }
    }
}
