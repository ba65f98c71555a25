//! Matrix products. Over a background of zero, every sum adds its terms in the order of the
//! definition, whichever kernel runs, so that the choice of kernel never shows in a result.

mod gustavson;
mod masked;
mod matrix_vector;
mod row_product;
mod slices;

pub(crate) use gustavson::matrix_matrix;
pub(crate) use masked::masked_product;
pub(crate) use matrix_vector::matrix_vector;
pub(crate) use row_product::{RowFormulas, RowSink, row_product};
pub(super) use slices::Slices;

/// The positions where `of` is not zero, or where it is zero if `complement`.
pub(crate) struct Mask<'a, T> {
    pub of: &'a T,
    pub complement: bool,
}
