//! Running IR: the `kernel` dialect on the sparse backend, and the others by their definition.

pub(crate) mod dense;
mod kernels;
mod machine;
mod monitor;

use cranelift_entity::SecondaryMap;

use crate::diagnostic::{Diagnostic, Span};
use crate::ir::{Dim, Type};
use crate::memory::Bytes;
use crate::sparse::OutOfMemory;
pub(crate) use machine::run;
pub use monitor::Monitor;
pub(crate) use monitor::Profile;

/// The value of each size symbol.
#[derive(Clone, Debug)]
pub(crate) struct Sizes(SecondaryMap<Dim, usize>);

impl Default for Sizes {
    fn default() -> Sizes {
        Sizes(SecondaryMap::with_default(1))
    }
}

impl Sizes {
    pub fn set(&mut self, dim: Dim, size: usize) {
        self.0[dim] = size;
    }

    pub fn of(&self, dim: Dim) -> usize {
        self.0[dim]
    }

    pub fn shape(&self, ty: Type) -> [usize; 2] {
        ty.shape().map(|dim| self.of(dim))
    }

    /// The shape, with `None` for a size that the type fixes as 1.
    pub fn symbolic_shape(&self, ty: Type) -> [Option<usize>; 2] {
        ty.shape().map(|dim| (dim != Dim::ONE).then(|| self.of(dim)))
    }
}

pub(crate) fn too_large(span: Span, need: OutOfMemory, limit: usize) -> Diagnostic {
    let (entries, bytes, limit) = (need.entries, Bytes(need.bytes), Bytes(limit as u128));
    Diagnostic::new(
        span,
        format!("this needs {entries} entries or more, {bytes}, past the memory limit of {limit}"),
    )
    .help("mask or reduce the result so that it stays sparse, or raise `--memory-limit`")
}
