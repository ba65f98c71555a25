//! The result of a run, and the ways to take it.

use std::io::{self, Write};
use std::path::Path;
use std::sync::Arc;

use super::matrix::Matrix;
use super::planner::Planner;
use super::scalar::Scalar;
use super::signature;
use crate::diagnostic::{Diagnostic, Error, ErrorKind, Setting, message};
use crate::executable::Executable;
use crate::io::{Format, Listing, Loaded, ValueColumn, WriteOptions, write_whole};
use crate::ir::{Function, Module, OpKind, Sugar};
use crate::sparse::{Data, ENTRY_BYTES};
use crate::text::Bytes;

/// Few enough writes that even an unbuffered file is no slower.
const BUFFER_BYTES: usize = 1 << 16;

/// The result of a run, with the ids of its inputs. Where several were asked for, it is written as all
/// of them side by side, and is otherwise the first.
#[derive(Clone)]
pub struct Output {
    pub(super) planner: Arc<Planner>,
    pub(super) executable: Arc<Executable>,
    pub(super) inputs: Loaded,
    pub(super) results: Vec<Data>,
    pub(super) warnings: Vec<Diagnostic>,
}

impl Output {
    /// Its value, if its type is a scalar's.
    pub fn scalar(&self) -> Option<Scalar> {
        let Data::Scalar(word) = self.results[0] else { return None };
        Some(Scalar::of(self.planner.function().result_type().ring, word))
    }

    /// Its entries, with the ids of its rows and columns. It can be an argument of another run.
    pub fn to_matrix(&self) -> Matrix {
        Matrix::of(&self.results[0], self.planner.function().result_type(), &self.inputs)
    }

    /// Like [`Self::to_matrix`], for the result of this name, if that was asked for.
    pub fn get(&self, name: &str) -> Option<Matrix> {
        let function = self.planner.function();
        let position = function.results.iter().position(|own| own == name)?;
        Some(Matrix::of(&self.results[position], function.result_types()[position], &self.inputs))
    }

    /// Each `warning("…")` that the run came to, once.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// Writes it, with its ids.
    pub fn write(&self, out: impl Write, options: &WriteOptions) -> Result<(), Error> {
        let format = options.format.unwrap_or(Format::Tsv);
        let listing = self.listing(format, options)?;
        let mut out = io::BufWriter::with_capacity(BUFFER_BYTES, out);
        format.write(&listing, &mut out).and_then(|()| out.flush()).map_err(|error| {
            let is_closed = error.kind() == io::ErrorKind::BrokenPipe;
            let kind = if is_closed { ErrorKind::BrokenPipe } else { ErrorKind::Invalid };
            Error::new(format!("cannot write the output: {error}")).with_kind(kind)
        })
    }

    /// Writes it to a file, whole or not at all. An ending such as `.gz` compresses it.
    pub fn save(&self, path: impl AsRef<Path>, options: &WriteOptions) -> Result<(), Error> {
        let path = path.as_ref();
        let format = options.format_for(path)?;
        let listing = self.listing(format, options)?;
        write_whole(path, &|out| format.write(&listing, out))
    }

    /// The entries to write, once it is clear that they can be written in `format`.
    fn listing(&self, format: Format, options: &WriteOptions) -> Result<Listing<'_>, Error> {
        let function = self.planner.function();
        let ty = function.result_type();
        let vertices = if ty.is_matrix() { ty.rows } else { ty.length() };
        let graph = function.param_types().iter().position(|ty| ty.is_square() && ty.rows == vertices);
        signature::check_side_by_side(function)?;
        let listing = Listing {
            data: &self.results[0],
            columns: self.columns(),
            ty,
            row_ids: &self.inputs.ids[ty.rows],
            col_ids: &self.inputs.ids[ty.cols],
            zeros: options.zeros,
            top: options.top,
            graph: graph.and_then(|position| self.inputs.args[position].as_compressed()),
            spreads_labels: spreads_labels(&self.planner.module),
            spelling: options.spelling,
        };
        format.check(&listing)?;
        for (position, data) in self.results.iter().enumerate() {
            let alone =
                Listing { data, ty: function.result_types()[position], columns: Vec::new(), ..listing };
            self.check_fits(position, alone.total())?;
        }
        Ok(listing)
    }

    /// The results, if there are several.
    fn columns(&self) -> Vec<ValueColumn<'_>> {
        let function = self.planner.function();
        let size = function.result_type().shape().map(|dim| self.inputs.ids[dim].len());
        let mut columns = Vec::new();
        if self.results.len() > 1 {
            for ((name, ty), data) in function.results.iter().zip(function.result_types()).zip(&self.results)
            {
                columns.push(ValueColumn { name, values: data.to_matrix(ty.ring, size).by_rows() });
            }
        }
        columns
    }

    /// A background costs nothing until it is listed.
    fn check_fits(&self, position: usize, entries: u128) -> Result<(), Error> {
        let Bytes(limit) = Bytes(self.planner.memory_limit as u128);
        let bytes = entries.saturating_mul(ENTRY_BYTES as u128);
        if entries <= self.results[position].stored() as u128 || bytes <= limit {
            return Ok(());
        }
        let function = self.executable.function();
        let maker = function.body.maker_of(function.body.yields[position]);
        let cause = format!(
            "the result has {entries} entries to list, {}, past the memory limit of {}",
            Bytes(bytes),
            Bytes(limit)
        );
        let diagnostic = Diagnostic::error(cause)
            .in_program(&self.planner.source, maker.map_or(function.span, |op| op.span));
        let help =
            message!["mask or reduce the result so that it stays sparse, or raise ", Setting::MemoryLimit];
        Err(Error::of(ErrorKind::OutOfMemory, diagnostic).help(help))
    }
}

/// Whether a loop starts from a diagonal matrix, in a program that picks.
fn spreads_labels(module: &Module) -> bool {
    let starts_from_diagonal = |function: &Function| {
        let mut diagonals = Vec::new();
        function.body.walk(&mut |op| diagonals.extend((op.kind == OpKind::Diag).then(|| op.results[0])));
        function.body.any_op(|op| {
            op.as_loop().is_some_and(|view| view.inits.iter().any(|init| diagonals.contains(init)))
        })
    };
    let picks = |function: &Function| {
        function.body.any_op(|op| matches!(op.kind, OpKind::PickAny | OpKind::Sugar(Sugar::Pick(_))))
    };
    module.functions.iter().any(starts_from_diagonal) && module.functions.iter().any(picks)
}

impl std::fmt::Debug for Output {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Output").field("results", &self.results).finish_non_exhaustive()
    }
}

/// Writes text, such as a script or printed IR, to a file, whole or not at all.
pub fn save(path: impl AsRef<Path>, text: &str) -> Result<(), Error> {
    write_whole(path.as_ref(), &|out| out.write_all(text.as_bytes()))
}
