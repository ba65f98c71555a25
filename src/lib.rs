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
//! Or pass [`Arguments`] by name, with your own vertex ids, and take each step by itself:
//!
//! ```
//! use graphalg::{Argument, Arguments, Program, ReadOptions, WriteOptions};
//!
//! let program = Program::standard("bfs")?;
//! let arguments = Arguments::new()
//!     .with("graph", Argument::edges(["ann", "bo"], ["bo", "cy"]))
//!     .with("source", Argument::ids(["ann"]));
//! let mut inputs = program.load(&arguments, &ReadOptions::default())?;
//! let plan = program.plan(&inputs)?;
//!
//! inputs.set("source", Argument::ids(["bo"]))?;
//! let mut hops = Vec::new();
//! plan.run(&inputs)?.write(&mut hops, &WriteOptions::default())?;
//! assert_eq!(hops, b"bo\t0\ncy\t1\n");
//! # Ok::<(), graphalg::Error>(())
//! ```
//!
//! | to | use |
//! | --- | --- |
//! | read a file, or hand over data in bulk | [`Argument::file`], [`Argument::edges`], [`Matrix::from_csr`] |
//! | take and give data frames | [`Argument::frame`], [`Matrix::to_arrow`] |
//! | read a graph once, for programs of any semiring | [`Graph`] |
//! | keep your own ids | [`Matrix::with_row_ids`], [`Matrix::row_ids`] |
//! | list parameters and defaults | [`Program::parameters`] |
//! | follow progress, and cancel | [`Monitor`] |
//! | read errors and notes as data | [`Error::diagnostics`], [`Inputs::notes`] |
//! | see what the compiler did | [`Explanation`], [`Remark`] |
//! | serve an editor | [`Analysis`], [`Source::formatted`] |
//! | run passes, and print IR | [`Ir`], [`Pipeline`] |
//! | run inside a database | [`Program::sql`] |
//!
//! The commands `graphalg` and `graphalg-opt` are built on this API alone. They and their
//! dependencies are behind the default feature `cli`, which a library should turn off.
//!
//! The language is that of "Foundations of the GraphAlg Language", by Daan de Graaf, Robert Brijder
//! and Nikolay Yakovets.

#![warn(missing_docs)]

mod api;
#[cfg(feature = "cli")]
pub mod commands;
mod diagnostic;
mod editor;
mod exec;
mod executable;
mod explain;
mod frontend;
mod fused;
mod io;
mod ir;
mod library;
mod limits;
mod mechanism;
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
pub mod text;

pub use api::{
    Analysis, Argument, Arguments, Explanation, Graph, Id, Ids, Inputs, Ir, KernelRecord, Matrix, Options,
    Output, Parameter, PassOptions, PassRecord, PassReport, Pipeline, Plan, Program, Scalar, Script,
    SqlOptions, Type, save,
};
pub use diagnostic::{
    Diagnostic, Error, ErrorKind, Fix, Location, Remark, RemarkKind, Setting, Severity, Source, Spelling,
};
pub use editor::{Description, Mention, NameKind};
pub use executable::Backend;
pub use io::{
    ArrowStream, Column, Decimal, Encoding, Format, Layout, ReadOptions, WriteOptions, hide_caught_panics,
};
pub use ir::text::Notation;
pub use library::Algorithm;
pub use memory::default_memory_limit;
pub use monitor::{Monitor, Progress};
pub use semiring::Semiring;
pub use sql::Engine;
