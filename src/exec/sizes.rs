//! The value of each size symbol in one run.

use cranelift_entity::SecondaryMap;

use crate::ir::{Dim, Type};

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Sizes {
    symbols: SecondaryMap<Dim, usize>,
    /// The rows of the block that is being worked on.
    block: usize,
}

impl Default for Sizes {
    fn default() -> Sizes {
        Sizes { symbols: SecondaryMap::with_default(1), block: 0 }
    }
}

impl Sizes {
    pub fn set(&mut self, dim: Dim, size: usize) {
        debug_assert!(dim != Dim::ONE || size == 1);
        if dim == Dim::BLOCK { self.block = size } else { self.symbols[dim] = size }
    }

    /// Notes that a value of type `ty` has these rows and columns.
    pub fn set_shape(&mut self, ty: Type, [rows, cols]: [usize; 2]) {
        self.set(ty.rows, rows);
        self.set(ty.cols, cols);
    }

    pub fn of(&self, dim: Dim) -> usize {
        if dim == Dim::BLOCK { self.block } else { self.symbols[dim] }
    }

    pub fn shape(&self, ty: Type) -> [usize; 2] {
        ty.shape().map(|dim| self.of(dim))
    }

    /// The shape, with `None` for a size that the type fixes as 1.
    pub fn symbolic_shape(&self, ty: Type) -> [Option<usize>; 2] {
        ty.shape().map(|dim| (dim != Dim::ONE).then(|| self.of(dim)))
    }
}
