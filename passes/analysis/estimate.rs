//! Estimated entries and work. Estimates choose between equal programs, and never change a result.
//! The unit of work is one entry of a matrix-vector product whose entries are all equal.

use cranelift_entity::SecondaryMap;

use crate::ir::{Dim, Function, Type};
use crate::passes::context::{Context, Known};
use crate::scalar::{Assumption, Formula, Outcome};
use crate::semiring::{Semiring, Word};

/// What is assumed where nothing is known: a large graph of ordinary degree.
const UNKNOWN_SIZE: f64 = 1e6;
const UNKNOWN_DEGREE: f64 = 16.0;

/// A value is heavy from this many times the entries of the largest input. A graph joined with its
/// transpose, or with a few others, stays below that.
pub(in crate::passes) const HEAVY_FACTOR: f64 = 4.0;

/// Writing an entry of a matrix, with its column.
const MATRIX_ENTRY_WORK: f64 = 2.0;

/// Writing an entry of a vector, which is done several at a time.
const VECTOR_ENTRY_WORK: f64 = 0.25;

/// A term of a product of matrices, or an entry of its result. Both go to scattered places.
const SCATTERED_WORK: f64 = 4.0;

/// In a matrix-vector product, an entry that has a value of its own to read.
const WEIGHTED_ENTRY_WORK: f64 = 1.5;

/// The same over a background, where it goes through a formula and is taken from a total.
const ENTRY_OVER_BACKGROUND_WORK: f64 = 4.0;

/// Beginning a row of a matrix-vector product, and storing its sum.
const ROW_WORK: f64 = 0.5;

/// A value as the backend would store it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::passes) struct Estimate {
    /// The positions that differ from the background.
    pub entries: f64,
    /// `None` if it is known only at run time.
    pub background: Option<Word>,
    /// All entries have one value, so that none is stored.
    pub all_equal: bool,
}

impl Estimate {
    pub fn uniform(background: Option<Word>) -> Estimate {
        Estimate { entries: 0.0, background, all_equal: true }
    }

    pub fn is_uniform(self) -> bool {
        self.entries == 0.0
    }
}

#[derive(Clone, Copy)]
pub(in crate::passes) struct Operand {
    pub ty: Type,
    pub estimate: Estimate,
}

impl Operand {
    fn is_over_zero(self) -> bool {
        self.estimate.background == Some(self.ty.ring.zero())
    }
}

/// An op's result, and the work of computing it from the op's operands.
pub(in crate::passes) struct Computed {
    pub estimate: Estimate,
    pub work: f64,
}

#[derive(Clone, Debug)]
pub(in crate::passes) struct Model {
    sizes: SecondaryMap<Dim, f64>,
    /// The entries of the largest input. Anything far beyond that is worth avoiding.
    pub linear: f64,
}

fn work_per_entry(ty: Type) -> f64 {
    if ty.is_matrix() { MATRIX_ENTRY_WORK } else { VECTOR_ENTRY_WORK }
}

impl Model {
    pub fn new(function: &Function, context: &Context) -> Model {
        let mut model = Model { sizes: SecondaryMap::with_default(1.0), linear: 1.0 };
        for dim in function.dims.symbols() {
            let known = context.sizes.get(function.dims.name(dim));
            model.sizes[dim] = known.map_or(UNKNOWN_SIZE, |&size| size.max(1) as f64);
            model.linear = model.linear.max(model.sizes[dim]);
        }
        for (position, ty) in function.param_types().into_iter().enumerate() {
            model.linear = model.linear.max(model.input(ty, context.argument(function, position)).entries);
        }
        model
    }

    pub fn size(&self, dim: Dim) -> f64 {
        self.sizes[dim]
    }

    fn cells(&self, ty: Type) -> f64 {
        self.size(ty.rows) * self.size(ty.cols)
    }

    /// Whether a value is so much larger than the inputs that it should not be built.
    pub fn is_heavy(&self, estimate: Estimate) -> bool {
        estimate.entries > HEAVY_FACTOR * self.linear
    }

    pub fn input(&self, ty: Type, known: Option<Known>) -> Estimate {
        if let Some(Known::Entries { count, all_equal }) = known {
            return self.over_zero(ty, count.max(1) as f64, all_equal);
        }
        let longer_side = self.size(ty.rows).max(self.size(ty.cols));
        self.over_zero(ty, UNKNOWN_DEGREE * longer_side, ty.ring == Semiring::Bool)
    }

    /// A loop's state, which may fill up as the loop runs.
    pub fn state(&self, ty: Type, start: Option<Estimate>) -> Estimate {
        let typical = self.input(ty, None);
        Estimate { entries: typical.entries.max(start.map_or(0.0, |start| start.entries)), ..typical }
    }

    fn non_zero(&self, operand: Operand) -> f64 {
        if operand.is_over_zero() { operand.estimate.entries } else { self.cells(operand.ty) }
    }

    fn over_zero(&self, ty: Type, entries: f64, all_equal: bool) -> Estimate {
        if ty.is_scalar() {
            return Estimate::uniform(None);
        }
        Estimate { entries: entries.min(self.cells(ty)), background: Some(ty.ring.zero()), all_equal }
    }

    pub fn diag(&self, ty: Type, vector: Operand) -> Computed {
        let estimate = self.over_zero(ty, self.non_zero(vector), vector.estimate.all_equal);
        Computed { estimate, work: MATRIX_ENTRY_WORK * self.size(ty.rows) }
    }

    pub fn tril(&self, matrix: Operand) -> Computed {
        if matrix.estimate.is_uniform() {
            // The triangle of a constant stays unexpanded: it becomes a prefix sum or a condition.
            return Computed { estimate: Estimate::uniform(None), work: self.size(matrix.ty.rows) };
        }
        let entries = self.non_zero(matrix);
        Computed {
            estimate: self.over_zero(matrix.ty, entries / 2.0, matrix.estimate.all_equal),
            work: entries,
        }
    }

    pub fn pick_any(&self, matrix: Operand) -> Computed {
        let rows = self.size(matrix.ty.rows);
        let estimate = self.over_zero(matrix.ty, self.non_zero(matrix).min(rows), matrix.estimate.all_equal);
        Computed { estimate, work: rows }
    }

    pub fn pointers(&self, ty: Type, targets: Operand) -> Computed {
        let estimate = self.over_zero(ty, self.non_zero(targets), true);
        Computed { estimate, work: MATRIX_ENTRY_WORK * self.size(ty.rows) }
    }

    pub fn product(&self, ty: Type, left: Operand, right: Operand) -> Computed {
        let is_uniform_vector = |factor: Operand| factor.estimate.is_uniform() && !factor.ty.is_matrix();
        if is_uniform_vector(left) && is_uniform_vector(right) {
            return Computed { estimate: Estimate::uniform(None), work: 0.0 };
        }
        let inner = self.size(left.ty.cols);
        let terms = self.non_zero(left) * self.non_zero(right) / inner;
        let is_outer = left.ty.cols == Dim::ONE;
        let all_equal =
            ty.ring == Semiring::Bool || (is_outer && left.estimate.all_equal && right.estimate.all_equal);
        let estimate = self.over_zero(ty, terms, all_equal);
        let work = if is_outer {
            estimate.entries * work_per_entry(ty)
        } else if ty.is_matrix() {
            SCATTERED_WORK * terms + SCATTERED_WORK * estimate.entries + self.size(ty.rows)
        } else if ty.is_scalar() {
            left.estimate.entries.max(right.estimate.entries) * work_per_entry(ty)
        } else if left.ty.is_matrix() {
            self.matrix_vector_work(ty, left, right)
        } else {
            self.matrix_vector_work(ty, right, left)
        };
        Computed { estimate, work }
    }

    /// The work of a product that gives a matrix, if the entries of its factors meet as often as they can.
    pub fn worst_product(&self, left: Operand, right: Operand) -> f64 {
        let ty = Type { cols: right.ty.cols, ..left.ty };
        if !ty.is_matrix() {
            return 0.0;
        }
        let rows = self.size(ty.rows);
        let cols = self.size(ty.cols);
        if left.ty.cols == Dim::ONE {
            let is_broadcast = left.estimate.is_uniform() || right.estimate.is_uniform();
            return if is_broadcast { 0.0 } else { MATRIX_ENTRY_WORK * rows * cols };
        }
        let [left, right] = [left, right].map(|factor| self.non_zero(factor));
        let terms = (left * right.min(cols)).min(right * left.min(rows));
        SCATTERED_WORK * (terms + terms.min(rows * cols))
    }

    fn matrix_vector_work(&self, result: Type, matrix: Operand, vector: Operand) -> f64 {
        let per_entry = if !matrix.is_over_zero() {
            ENTRY_OVER_BACKGROUND_WORK
        } else if !matrix.estimate.all_equal {
            WEIGHTED_ENTRY_WORK
        } else if vector.estimate.is_uniform() {
            // Each sum follows from the length of its row.
            0.0
        } else {
            1.0
        };
        let entries_work =
            per_entry * matrix.estimate.entries * self.non_zero(vector) / self.size(vector.ty.length());
        entries_work + ROW_WORK * self.size(result.length())
    }

    /// The work of one entry of a product, on its own: a walk along the shorter of its two vectors.
    pub fn dot(&self, left: Operand, right: Operand) -> f64 {
        let row = self.non_zero(left) / self.size(left.ty.rows);
        let column = self.non_zero(right) / self.size(right.ty.cols);
        1.0 + row.min(column)
    }

    pub fn pointwise(&self, ty: Type, formula: &Formula, operands: &[Estimate]) -> Computed {
        let mut entries = operands.iter().map(|operand| operand.entries).sum::<f64>().min(self.cells(ty));
        for (guard, outcome) in guards(formula, operands) {
            let still_read = (0..operands.len()).filter(|&at| outcome.reads(at));
            let outside_guard: f64 = still_read.map(|at| operands[at].entries).sum();
            entries = entries.min(operands[guard].entries + outside_guard);
        }
        let background = formula.probe(|at| Assumption::from(operands[at].background)).constant();
        if background.is_none() && ty.is_vector() && entries > 0.0 {
            return Computed { estimate: self.input(ty, None), work: self.cells(ty) * work_per_entry(ty) };
        }
        // The result then shares the pattern of its one varying operand.
        let mut varying = operands.iter().filter(|operand| !operand.is_uniform());
        let keeps_structure = varying.next().is_none_or(|only| only.all_equal) && varying.next().is_none();
        let estimate =
            Estimate { entries, background, all_equal: keeps_structure || ty.ring == Semiring::Bool };
        let work = if keeps_structure && ty.is_matrix() { 0.0 } else { entries * work_per_entry(ty) };
        Computed { estimate, work }
    }
}

/// For each operand whose background is known, the result where it is at that background.
/// The operands which that does not read are demanded only at the guard's entries.
pub(in crate::passes) fn guards(
    formula: &Formula,
    operands: &[Estimate],
) -> impl Iterator<Item = (usize, Outcome)> {
    operands.iter().enumerate().filter_map(move |(guard, operand)| {
        let background = Assumption::Is(operand.background?);
        Some((guard, formula.probe(|at| if at == guard { background } else { Assumption::Any })))
    })
}

#[cfg(test)]
mod tests {
    use cranelift_entity::EntityRef;

    use super::*;
    use crate::semiring::ScalarOp;

    /// A thousand vertices, and a graph on them of degree ten.
    fn setting() -> (Model, Operand) {
        let n = Dim::new(1);
        let mut model = Model { sizes: SecondaryMap::with_default(1.0), linear: 1e4 };
        model.sizes[n] = 1e3;
        let ty = Type { rows: n, cols: n, ring: Semiring::Int };
        let estimate = model.input(ty, Some(Known::Entries { count: 10_000, all_equal: false }));
        (model, Operand { ty, estimate })
    }

    #[test]
    fn the_square_of_a_graph_is_heavy_and_its_product_with_a_vector_is_not() {
        let (model, graph) = setting();
        let square = model.product(graph.ty, graph, graph);
        assert_eq!(square.estimate.entries, 1e5);
        assert!(model.is_heavy(square.estimate));

        let ty = Type::column(graph.ty.rows, Semiring::Int);
        let column = model.product(ty, graph, Operand { ty, estimate: model.input(ty, None) });
        assert_eq!(column.estimate.entries, 1e3);
        assert!(10.0 * column.work < square.work);
    }

    #[test]
    fn a_pointwise_product_has_the_entries_of_its_smaller_factor() {
        let (model, graph) = setting();
        let operands = [graph.estimate, Estimate { entries: 50.0, ..graph.estimate }];
        let entries = |op| {
            model.pointwise(graph.ty, &Formula::of_op(op, &[Semiring::Int; 2]), &operands).estimate.entries
        };
        assert_eq!(entries(ScalarOp::Mul), 50.0);
        assert_eq!(entries(ScalarOp::Add), 10_050.0);
    }
}
