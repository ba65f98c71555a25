//! The inputs on which the schedules of IR from outside are tried.

use super::kernels::Kernels;
use super::machine;
use super::sizes::Sizes;
use super::trial::Trial;
use crate::diagnostic::SourceError;
use crate::ir::{Function, Op, OpKind, Type};
use crate::monitor::Monitor;
use crate::semiring::{ScalarOp, Semiring};
use crate::sparse::{Context, Data, Matrix};

/// A triangle with a tail, and a vertex apart. It is the size of every symbol.
const VERTICES: usize = 6;
const EDGES: [[usize; 2]; 5] = [[0, 1], [1, 2], [0, 2], [2, 3], [3, 4]];

/// The ops that one trial may run, which takes some milliseconds.
const FUEL: usize = 5_000;

#[derive(Clone, Copy)]
enum Graph {
    Directed,
    Undirected,
    Weighted,
}

/// A vector has one source, and a scalar is 5 if its semiring has such a value.
fn argument(ty: Type, sizes: &Sizes, graph: Graph) -> Data {
    let number = |value: usize| ScalarOp::Cast(ty.ring).eval(Semiring::Int, &[value as u64]);
    let mut entries = Vec::new();
    if ty.is_scalar() {
        entries.push((0, 0, number(5)));
    } else if ty.is_vector() {
        entries.push((0, 0, ty.ring.one()));
    } else {
        for [a, b] in EDGES {
            match graph {
                Graph::Directed => entries.push((a, b, number(1))),
                Graph::Undirected => entries.extend([(a, b, number(1)), (b, a, number(1))]),
                Graph::Weighted => entries.extend([(a, b, number(1 + b)), (b, a, number(2))]),
            }
        }
    }
    Data::from_matrix(
        Matrix::from_entries(ty.ring, sizes.shape(ty), entries.into_iter()),
        sizes.symbolic_shape(ty),
    )
}

/// Refuses a function in which a schedule is seen to differ from its fallback.
pub(crate) fn audit(function: &Function) -> Result<(), SourceError> {
    let is_schedule = |op: &Op| matches!(op.kind, OpKind::Scheduled(_));
    let may_not_end = |op: &Op| op.kind.formulas().iter().any(|formula| formula.has_loop());
    if !function.body.any_op(is_schedule) || function.body.any_op(may_not_end) {
        return Ok(());
    }
    // Using rayon's own pool would start it, and the caller may yet want to set that up.
    match rayon::ThreadPoolBuilder::new().num_threads(1).build() {
        Ok(pool) => pool.install(|| try_graphs(function)),
        Err(_) => Ok(()),
    }
}

fn try_graphs(function: &Function) -> Result<(), SourceError> {
    let mut sizes = Sizes::default();
    for dim in function.dims.symbols() {
        sizes.set(dim, VERTICES);
    }
    for graph in [Graph::Directed, Graph::Undirected, Graph::Weighted] {
        let args: Vec<Data> =
            function.param_types().into_iter().map(|ty| argument(ty, &sizes, graph)).collect();
        let kernels = Kernels::new(function, &sizes, Context::new(false, usize::MAX, &Monitor::new()));
        if let Some(span) = machine::try_out(kernels, &args, Trial::new(FUEL)).mismatch {
            let error = SourceError::new(span, "this schedule does not compute what its fallback does");
            return Err(
                error.help("its operands and scalar regions must stand for the ops in its last region")
            );
        }
    }
    Ok(())
}
