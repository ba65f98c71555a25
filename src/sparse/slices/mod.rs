//! A matrix laid out for being multiplied again and again, for the length of one run.
//!
//! A plain row loop waits on each addition, mispredicts where each row ends, and reads the vector all
//! over. Here the distinct terms of the product are computed first, with the most used ones side by
//! side. Then rows of about equal length add theirs together, each still in its own order.

mod terms;
mod window;

use std::sync::{Arc, Weak};

use terms::{Places, Terms};
use window::{WINDOW, Window};

use super::lanes::count_non_zero;
use super::matrix::{Matrix, Values, Words};
use super::parallel::{self, GRAIN};
use super::pattern::Pattern;
use super::variants::Variant;
use crate::semiring::{Semiring, Word};

/// The product of a loop at which the layout is made. That costs about as much as a few plain products.
/// Sums of reals converge slowly, but others have often settled before it would have paid.
fn made_at_product(ring: Semiring, has_wasted_layout: bool) -> usize {
    match ring {
        Semiring::Real if !has_wasted_layout => 1,
        _ if ring == Semiring::Real || cfg!(test) => 2,
        _ => 6,
    }
}

/// The layouts of the matrices that a run multiplies.
#[derive(Default)]
pub(super) struct SliceCache {
    known: Vec<Known>,
    /// A matrix has been laid out, and has then died without a second product.
    has_wasted_layout: bool,
}

struct Known {
    pattern: Weak<Pattern>,
    /// `None` where all entries are one.
    weights: Option<Weak<Words>>,
    ring: Semiring,
    products: usize,
    slices: Option<Slices>,
}

pub(super) struct Slices {
    terms: Terms,
    windows: Vec<Window>,
    /// How the weights get into the product.
    pub variant: Variant,
}

impl Known {
    fn of(matrix: &Matrix) -> Known {
        let weights = match &matrix.values {
            Values::Uniform(_) => None,
            Values::Each(each) => Some(Arc::downgrade(each)),
        };
        Known {
            pattern: Arc::downgrade(&matrix.pattern),
            weights,
            ring: matrix.ring,
            products: 0,
            slices: None,
        }
    }

    fn is_alive(&self) -> bool {
        self.pattern.strong_count() > 0
            && self.weights.as_ref().is_none_or(|weights| weights.strong_count() > 0)
    }

    fn is_same(&self, other: &Known) -> bool {
        let weights = |known: &Known| known.weights.as_ref().map(Weak::as_ptr);
        let has_same_weights =
            weights(self) == weights(other) && (self.weights.is_none() || self.ring == other.ring);
        self.pattern.ptr_eq(&other.pattern) && has_same_weights
    }
}

impl SliceCache {
    /// Counts a product with `matrix`, and gives its layout once there have been enough. The matrix is
    /// stored by rows. If all its entries have one value, the layout takes that to be one.
    pub fn find(&mut self, matrix: &Matrix) -> Option<&mut Slices> {
        if matrix.stored() < GRAIN || !Terms::fit(&matrix.pattern) {
            return None;
        }
        for dead in self.known.extract_if(.., |known| !known.is_alive()) {
            self.has_wasted_layout |= dead.slices.is_some() && dead.products == 1;
        }
        let new = Known::of(matrix);
        let known = match self.known.iter().position(|known| known.is_same(&new)) {
            Some(at) => &mut self.known[at],
            None => self.known.push_mut(new),
        };
        known.products += 1;
        let is_due =
            known.slices.is_none() && known.products >= made_at_product(matrix.ring, self.has_wasted_layout);
        if is_due && (known.weights.is_none() || !matrix.has_unbounded_entry()) {
            known.slices = Some(Slices::new(matrix));
        }
        known.slices.as_mut()
    }
}

impl Slices {
    fn new(matrix: &Matrix) -> Slices {
        let places = Places::new(matrix);
        let variant = match &matrix.values {
            Values::Uniform(_) => Variant::PulledInSlices,
            Values::Each(_) if places.weights_of_entries().is_some() => Variant::PulledInWeightedSlices,
            Values::Each(_) => Variant::PulledFromWeightedTerms,
        };
        let pieces = parallel::even_pieces(matrix.rows(), WINDOW);
        let windows = parallel::map(pieces, |rows| Window::new(&matrix.pattern, rows, &places));
        Slices { terms: places.into_terms(), windows, variant }
    }

    /// Writes the product with `x`. Returns how many of its sums are not zero.
    pub fn sum_rows(&mut self, ring: Semiring, x: &[Word], sums: &mut [Word]) -> usize {
        let terms = self.terms.of(ring, x);
        let counts = parallel::fill(parallel::even_pieces(sums.len(), WINDOW), sums, |rows, sums| {
            self.windows[rows.start / WINDOW].sum_rows(ring, terms, sums);
            count_non_zero(ring, sums)
        });
        counts.into_iter().sum()
    }
}
