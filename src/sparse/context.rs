//! What the kernels of one run share: its settings, and buffers that outlive a single kernel.

use std::sync::{Arc, Mutex, PoisonError};

use super::blocks::reserved_vec;
use super::data::Data;
use super::matrix::Matrix;
use super::ordering::Sorter;
use super::slices::SliceCache;
use super::trace::Trace;
use super::variants::{Tally, Variant};
use super::vector::{Array, Store, Vector};
use crate::mechanism::Mechanisms;
use crate::monitor::Monitor;
use crate::semiring::{Semiring, Word};

/// Why a kernel gave no result.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Stop {
    /// The result would need at least this much, which is more than the limit allows.
    OutOfMemory {
        entries: u128,
        bytes: u128,
    },
    Cancelled,
}

pub(crate) type Fallible<T> = Result<T, Stop>;

impl Stop {
    pub fn unless_it_fits(entries: u128, bytes_each: usize, limit: usize) -> Fallible<()> {
        let bytes = entries.saturating_mul(bytes_each as u128);
        if bytes > limit as u128 { Err(Stop::OutOfMemory { entries, bytes }) } else { Ok(()) }
    }
}

/// A stored entry of a matrix: its column and its value.
pub(crate) const ENTRY_BYTES: usize = size_of::<u32>() + size_of::<Word>();

/// Dead vectors that are kept for reuse. A round seldom has more than this many alive at once.
const MOST_SPARE_BUFFERS: usize = 3;

#[derive(Default)]
pub(crate) struct Context {
    /// Sum reals in the order of the definition.
    pub strict: bool,
    pub memory_limit: usize,
    pub mechanisms: Mechanisms,
    pub tally: Option<Arc<Tally>>,
    /// What the kernel that is running has told of itself, if anyone asks.
    pub trace: Option<Mutex<Trace>>,
    /// Once this is cancelled, a kernel may skip work. Its caller must then drop the result.
    pub monitor: Monitor,
    /// The kernel is likely to run again, so that preparing its operands will pay.
    pub in_loop: bool,
    /// Other threads run the same kernels on the same matrices. No choice may then depend on which came first.
    pub is_one_of_many: bool,
    pub in_place_updates: u64,
    /// All zeros between uses.
    pub(super) accumulator: Vec<Word>,
    pub(super) sorter: Sorter,
    pub(super) slices: SliceCache,
    spare: Vec<Vec<Word>>,
}

impl Context {
    pub fn new(strict: bool, memory_limit: usize, monitor: &Monitor) -> Context {
        Context { strict, memory_limit, monitor: monitor.clone(), ..Context::default() }
    }

    /// That of a thread which works on some of the rows, while others do on the rest.
    pub fn for_part(&self) -> Context {
        Context {
            mechanisms: self.mechanisms,
            tally: self.tally.clone(),
            trace: self.trace.is_some().then(Mutex::default),
            is_one_of_many: true,
            ..Context::new(self.strict, self.memory_limit, &self.monitor)
        }
    }

    /// Notes that a kernel runs in this way.
    pub fn count(&self, variant: Variant) {
        if let Some(tally) = &self.tally {
            tally.count(variant);
        }
        self.trace(|trace| trace.variants.push(variant));
    }

    /// Lets `tell` add to the trace, if there is one.
    pub fn trace(&self, tell: impl FnOnce(&mut Trace)) {
        if let Some(trace) = &self.trace {
            tell(&mut trace.lock().unwrap_or_else(PoisonError::into_inner));
        }
    }

    /// Notes that the kernel touches only so many entries, and not all of its operands.
    pub(super) fn touch(&self, entries: impl FnOnce() -> usize) {
        self.trace(|trace| *trace.touched.get_or_insert(0) += entries() as u64);
    }

    /// What has been traced since this was last asked.
    pub fn take_trace(&self) -> Trace {
        let mut taken = Trace::default();
        self.trace(|trace| taken = std::mem::take(trace));
        taken
    }

    pub fn check_cancelled(&self) -> Fallible<()> {
        if self.monitor.is_cancelled() { Err(Stop::Cancelled) } else { Ok(()) }
    }

    /// Whether sums in `ring` may be regrouped.
    pub(super) fn may_regroup(&self, ring: Semiring) -> bool {
        !self.strict || ring != Semiring::Real
    }

    /// Whether `matrix` is stored by rows, or had better be. A transpose is earned back only by a
    /// matrix that a loop asks for again.
    pub(super) fn may_read_rows(&self, matrix: &Matrix) -> bool {
        self.is_one_of_many
            || matrix.has_rows()
            || (self.in_loop && matrix.pattern.is_transpose_wanted_again())
    }

    /// Checks that a matrix of so many entries fits.
    pub(super) fn claim(&self, entries: u128) -> Fallible<()> {
        Stop::unless_it_fits(entries, ENTRY_BYTES, self.memory_limit)
    }

    /// `len` words of any value, from a vector that has died if there is one.
    pub(super) fn buffer(&mut self, len: usize) -> Vec<Word> {
        match self.spare.iter().rposition(|spare| spare.len() == len) {
            Some(at) => self.spare.remove(at),
            None => reserved_vec(0, len),
        }
    }

    /// Keeps the array of `data` for [`Self::buffer`], if nothing else holds it.
    pub fn recycle(&mut self, data: Data) {
        let Data::Vector(Vector { store: Store::Dense(array), .. }) = data else { return };
        let Some(Array { words, .. }) = Arc::into_inner(array) else { return };
        if self.spare.len() == MOST_SPARE_BUFFERS {
            self.spare.remove(0);
        }
        self.spare.push(words);
    }
}
