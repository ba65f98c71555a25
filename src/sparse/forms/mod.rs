//! The forms that a matrix takes besides compressed rows. A kernel that knows a form saves work by it.
//! Any other asks for compressed rows, which are made once.

mod few_rows;
mod grid;
mod patched;
mod ranges;
mod triangle;

use std::sync::{Arc, OnceLock};

pub(super) use few_rows::FewRows;
pub(super) use grid::Grid;
pub(super) use patched::Patched;
pub(super) use triangle::Triangle;

use super::journal::Version;
use super::matrix::Matrix;
use crate::semiring::Semiring;

/// All are over a background of zero.
#[derive(Clone, Debug)]
pub(super) enum Form {
    Triangle(Triangle),
    Grid(Grid),
    FewRows(FewRows),
    Patched(Patched),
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
            Form::FewRows(few) => few.matrix.ring,
            Form::Patched(patched) => patched.ring,
        }
    }

    pub fn transposed(&self) -> Formed {
        Formed { shared: self.shared.clone(), flipped: !self.flipped }
    }

    pub fn size(&self) -> [usize; 2] {
        let [rows, cols] = match self.form() {
            Form::Triangle(triangle) => triangle.of.size(),
            Form::Grid(grid) => [grid.rows, grid.cols],
            Form::FewRows(few) => [few.rows, few.matrix.cols()],
            Form::Patched(patched) => [patched.rows(), patched.cols],
        };
        if self.flipped { [cols, rows] } else { [rows, cols] }
    }

    /// The array of its form, which is that of its transpose if it is flipped.
    pub(super) fn as_grid(&self) -> Option<&Grid> {
        if let Form::Grid(grid) = self.form() { Some(grid) } else { None }
    }

    /// Its rows, if it has entries in only a few.
    pub(super) fn as_few_rows(&self) -> Option<&FewRows> {
        match self.form() {
            Form::FewRows(few) if !self.flipped => Some(few),
            _ => None,
        }
    }

    pub(super) fn as_patched(&self) -> Option<&Patched> {
        match self.form() {
            Form::Patched(patched) if !self.flipped => Some(patched),
            _ => None,
        }
    }

    /// That of a matrix which is updated in place.
    pub fn version(&self) -> Option<Version> {
        if let Form::Patched(patched) = self.form() { Some(patched.version) } else { None }
    }

    /// Replaces some rows of a patched matrix, which is copied first if another value holds it too.
    pub(super) fn patch(&mut self, rows: &[u32], new: &Matrix) {
        let shared = Arc::make_mut(&mut self.shared);
        let Form::Patched(patched) = &mut shared.form else { unreachable!("only this form is patched") };
        patched.replace(rows, new);
        shared.compressed.take();
    }

    /// The number of values that it adds to memory.
    pub fn stored(&self) -> usize {
        match self.form() {
            Form::Triangle(_) | Form::Patched(_) => 0,
            Form::FewRows(few) => few.matrix.stored(),
            Form::Grid(grid) => grid.words().len(),
        }
    }

    pub fn to_matrix(&self) -> Matrix {
        let compressed = self.shared.compressed.get().unwrap_or_else(|| {
            // This is not done within `get_or_init`, where a waiting thread could be given the same job.
            let made = match self.form() {
                Form::Triangle(triangle) => triangle.compress(),
                Form::Grid(grid) => grid.compress(),
                Form::FewRows(few) => few.compress(),
                Form::Patched(patched) => patched.compress(),
            };
            self.shared.compressed.get_or_init(|| made)
        });
        if self.flipped { compressed.transposed() } else { compressed.clone() }
    }
}
