//! A compiler for GraphAlg, a small language for graph algorithms in linear algebra.
//!
//! Compile a [`Program`] once, and run it on any number of [`Matrix`] values:
//!
//! ```
//! use graphalg::{Matrix, Program, Scalar, Semiring};
//!
//! let program = Program::compile(
//!     "func TwoHops(graph: Matrix<n, n, int>) -> int { return reduce(graph * graph); }",
//! )?;
//! let path = Matrix::new(Semiring::Int, 4, 4, [(0, 1, 1), (1, 2, 1), (2, 3, 1)])?;
//! assert_eq!(program.run(&[&path])?.get(0, 0), Some(Scalar::Int(2)));
//! # Ok::<(), graphalg::Error>(())
//! ```
//!
//! The language is that of "Foundations of the GraphAlg Language", by Daan de Graaf, Robert Brijder
//! and Nikolay Yakovets.

mod api;
mod diagnostic;
mod exec;
mod executable;
mod frontend;
mod fused;
mod io;
mod ir;
mod library;
mod limits;
mod memory;
mod monitor;
#[path = "../passes/mod.rs"]
mod passes;
mod scalar;
mod semiring;
mod sparse;
mod sql;
mod syntax;
#[cfg(test)]
mod tests;
#[doc(hidden)]
pub mod tools;

pub use api::{Matrix, Options, Program, Scalar};
pub use diagnostic::Error;
pub use semiring::Semiring;
