//! What the kernels of one run share: its settings, and buffers that outlive a single kernel.

use std::sync::Arc;

use super::product::Slices;
use super::vector::Store;
use super::{Data, Vector};
use crate::semiring::{Semiring, Word};

/// A result would need more memory than the limit allows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct OutOfMemory {
    pub entries: u128,
    pub bytes: u128,
}

pub(crate) type Fallible<T> = Result<T, OutOfMemory>;

impl OutOfMemory {
    pub fn check(entries: u128, bytes_each: usize, limit: usize) -> Fallible<()> {
        let bytes = entries.saturating_mul(bytes_each as u128);
        if bytes > limit as u128 { Err(OutOfMemory { entries, bytes }) } else { Ok(()) }
    }
}

#[derive(Default)]
pub(crate) struct Context {
    /// Sum reals in the order of the definition.
    pub strict: bool,
    pub memory_limit: usize,
    /// The kernel is likely to run again, so that preparing its operands will pay.
    pub in_loop: bool,
    pub in_place_updates: u64,
    /// All zeros between uses.
    pub(super) accumulator: Vec<Word>,
    pub(super) slices: Vec<Slices>,
    spare: Vec<Vec<Word>>,
}

impl Context {
    const MOST_SPARE: usize = 3;

    pub fn new(strict: bool, memory_limit: usize) -> Context {
        Context { strict, memory_limit, ..Context::default() }
    }

    /// Whether sums in `ring` may be regrouped.
    pub(super) fn may_regroup(&self, ring: Semiring) -> bool {
        !self.strict || ring != Semiring::Real
    }

    /// Checks that a matrix of so many entries fits.
    pub(super) fn claim(&self, entries: u128) -> Fallible<()> {
        OutOfMemory::check(entries, size_of::<u32>() + size_of::<Word>(), self.memory_limit)
    }

    /// `len` words of any value, from a vector that has died if there is one.
    pub(super) fn buffer(&mut self, len: usize) -> Vec<Word> {
        let reusable = self.spare.iter().rposition(|spare| spare.len() == len);
        reusable.map_or_else(|| vec![0; len], |at| self.spare.remove(at))
    }

    pub fn recycle(&mut self, data: Data) {
        if let Data::Vector(Vector { store: Store::Dense { words, .. }, .. }) = data
            && let Some(words) = Arc::into_inner(words)
        {
            if self.spare.len() == Self::MOST_SPARE {
                self.spare.remove(0);
            }
            self.spare.push(words);
        }
    }
}
