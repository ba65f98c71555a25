//! Matrix products. Over a background of zero, every sum adds its terms in the order of the
//! definition, whichever kernel runs, so that the choice of kernel never shows in a result.

mod backgrounds;
pub(super) mod dense;
pub(super) mod gustavson;
mod indexed;
mod masked;
mod matrix_matrix;
mod pull;
mod push;
mod push_pull;
mod row_filter;
mod row_product;
mod triangular;

pub(crate) use backgrounds::{map_times, matrix_vector};
pub(crate) use masked::masked_product;
pub(crate) use matrix_matrix::matrix_matrix;
pub(super) use pull::{spares_much, sums_of_rows};
pub(crate) use row_product::row_product;

use super::vector::Vector;

/// The positions where `of` is not zero, or where it is zero if `complement`.
pub(crate) struct Mask<'a, T> {
    pub of: &'a T,
    pub complement: bool,
}

impl Mask<'_, Vector> {
    pub(super) fn selects(&self, row: u32) -> bool {
        (self.of.get(row) == self.of.ring.zero()) == self.complement
    }
}
