//! The forms that a matrix takes besides compressed rows. A kernel that knows a form saves work by it.
//! Any other asks for compressed rows, which are made once.

mod grid;
mod ranges;
mod triangle;

use std::sync::{Arc, OnceLock};

pub(super) use grid::Grid;
pub(super) use triangle::Triangle;

use super::matrix::Matrix;
use crate::semiring::Semiring;

/// All are over a background of zero.
#[derive(Clone, Debug)]
pub(super) enum Form {
    Triangle(Triangle),
    Grid(Grid),
}

#[derive(Clone, Debug)]
pub(crate) struct Formed {
    shared: Arc<Shared>,
    /// The matrix is the transpose of its form.
    pub(super) flipped: bool,
}

#[derive(Clone, Debug)]
struct Shared {
    form: Form,
    compressed: OnceLock<Matrix>,
}

impl Formed {
    pub(super) fn new(form: Form) -> Formed {
        Formed { shared: Arc::new(Shared { form, compressed: OnceLock::new() }), flipped: false }
    }

    pub(super) fn form(&self) -> &Form {
        &self.shared.form
    }

    pub fn ring(&self) -> Semiring {
        match self.form() {
            Form::Triangle(triangle) => triangle.of.ring,
            Form::Grid(grid) => grid.ring,
        }
    }

    pub fn transposed(&self) -> Formed {
        Formed { shared: self.shared.clone(), flipped: !self.flipped }
    }

    pub fn size(&self) -> [usize; 2] {
        let [rows, cols] = match self.form() {
            Form::Triangle(triangle) => triangle.of.size(),
            Form::Grid(grid) => [grid.rows, grid.cols],
        };
        if self.flipped { [cols, rows] } else { [rows, cols] }
    }

    /// The array of its form, which is that of its transpose if it is flipped.
    pub(super) fn as_grid(&self) -> Option<&Grid> {
        if let Form::Grid(grid) = self.form() { Some(grid) } else { None }
    }

    /// The number of values that it adds to memory.
    pub fn stored(&self) -> usize {
        match self.form() {
            Form::Triangle(_) => 0,
            Form::Grid(grid) => grid.words().len(),
        }
    }

    pub fn to_matrix(&self) -> Matrix {
        let compressed = self.shared.compressed.get().unwrap_or_else(|| {
            // This is not done within `get_or_init`, where a waiting thread could be given the same job.
            let made = match self.form() {
                Form::Triangle(triangle) => triangle.compress(),
                Form::Grid(grid) => grid.compress(),
            };
            self.shared.compressed.get_or_init(|| made)
        });
        if self.flipped { compressed.transposed() } else { compressed.clone() }
    }
}
