//! Pointwise functions that need no pass over their operands, by what is known of those: that a matrix
//! is symmetric, has no self-loops, is diagonal, or is a triangle of another.

use std::sync::Arc;

use cranelift_entity::EntityRef;

use super::input;
use super::input::Input;
use crate::fused::Part;
use crate::scalar::{Assumption, Formula, FormulaBuilder, NodeKind, Term};
use crate::sparse::forms::{Form, Formed, Triangle};
use crate::sparse::pattern::Pattern;
use crate::sparse::pointwise::map_matrices;
use crate::sparse::{Context, Data, Fallible, Matrix, Variant};

/// Checking more operands against each other would cost more than it is likely to save.
const MOST_OPERANDS: usize = 8;

/// The result, if the facts give it. Otherwise they may still have made an operand uniform.
pub(super) fn map(
    context: &mut Context,
    formula: &Formula,
    inputs: &mut [Input],
    size: [usize; 2],
) -> Fallible<Option<Data>> {
    if inputs.len() > MOST_OPERANDS || formula.has_loop() {
        return Ok(None);
    }
    drop_unmet_diagonals(context, formula, inputs);
    if let Some(matrix) = same_as_operand(formula, inputs) {
        context.count(Variant::OperandReturned);
        return Ok(Some(Data::Matrix(matrix)));
    }
    of_triangles(context, formula, inputs, size)
}

/// Where a matrix without self-loops bounds the result, a diagonal matrix is zero wherever it is read.
fn drop_unmet_diagonals(context: &Context, formula: &Formula, inputs: &mut [Input]) {
    for at in 0..inputs.len() {
        let Input::Matrix(diagonal) = &inputs[at] else { continue };
        let keeps_off_it = |(param, input): (usize, &Input)| {
            matches!(input, Input::Matrix(matrix)
                if matrix.is_over_zero() && formula.vanishes_with(param) && !matrix.pattern.has_loops())
        };
        if diagonal.pattern.is_known_diagonal() && inputs.iter().enumerate().any(keeps_off_it) {
            context.count(Variant::DiagonalDropped);
            inputs[at] = Input::Uniform(diagonal.background);
        }
    }
}

/// A term for each input, which is a constant for a uniform one, and the same for identical ones.
fn terms(formula: &Formula, inputs: &[Input]) -> (FormulaBuilder, Vec<Term>) {
    let rings = formula.params();
    let (mut builder, mut terms) = FormulaBuilder::with_params(&rings);
    for (at, input) in inputs.iter().enumerate() {
        if let Some(word) = input.uniform() {
            terms[at] = builder.constant(rings[at], word);
        } else if let Some(earlier) = inputs[..at].iter().position(|other| other.is_identical(input)) {
            terms[at] = terms[earlier];
        }
    }
    (builder, terms)
}

/// The matrix that the function merely passes on, as `A + A.T` does with a symmetric one in `bool`.
fn same_as_operand(formula: &Formula, inputs: &[Input]) -> Option<Matrix> {
    if !inputs.iter().all(|input| matches!(input, Input::Uniform(_) | Input::Matrix(_))) {
        return None;
    }
    let (mut builder, terms) = terms(formula, inputs);
    let result = builder.inline(formula, &terms);
    match inputs.get(result.index())? {
        Input::Matrix(matrix) if matrix.is_known_symmetric() => Some(matrix.by_rows()),
        Input::Matrix(matrix) => Some(matrix.clone()),
        _ => None,
    }
}

/// Whether transposing every operand only swaps them about, in a way that the formula does not mind.
pub(super) fn gives_symmetric(formula: &Formula, inputs: &[Input]) -> bool {
    if inputs.len() > MOST_OPERANDS || !inputs.iter().any(|input| matches!(input, Input::Matrix(_))) {
        return false;
    }
    let mirror_image = |(at, input): (usize, &Input)| match input {
        Input::Uniform(_) => Some(at),
        _ => inputs.iter().position(|other| other.is_identical(&input.transposed())),
    };
    let Some(images) = inputs.iter().enumerate().map(mirror_image).collect::<Option<Vec<usize>>>() else {
        return false;
    };
    let (mut builder, terms) = terms(formula, inputs);
    let swapped: Vec<Term> = images.iter().map(|&image| terms[image]).collect();
    builder.inline(formula, &terms) == builder.inline(formula, &swapped)
}

/// Operands that are scalars, or parts of matrices with one pattern.
struct Parts {
    /// Each operand with all of its matrix, stored by rows.
    wholes: Vec<Input>,
    parts: Vec<Part>,
    pattern: Arc<Pattern>,
}

impl Parts {
    fn of(inputs: &[Input]) -> Option<Parts> {
        let mut wholes = Vec::new();
        let mut parts = Vec::new();
        let mut pattern = None;
        for input in inputs {
            if let Input::Uniform(_) = input {
                wholes.push(input.clone());
                parts.push(Part::Whole);
                continue;
            }
            let (matrix, part) = input.as_part().filter(|(matrix, _)| matrix.has_rows())?;
            let matrix = matrix.by_rows();
            if !Arc::ptr_eq(pattern.get_or_insert_with(|| matrix.pattern.clone()), &matrix.pattern) {
                return None;
            }
            wholes.push(Input::Matrix(matrix));
            parts.push(part);
        }
        Some(Parts { wholes, parts, pattern: pattern? })
    }

    /// The function of the whole matrices that gives the result on the side of the diagonal where `row` and `col` are.
    fn on_side(&self, formula: &Formula, row: usize, col: usize) -> Formula {
        let rings = formula.params();
        let (mut builder, mut args) = terms(formula, &self.wholes);
        for (at, part) in self.parts.iter().enumerate() {
            if !part.contains(row, col) {
                args[at] = builder.zero(rings[at]);
            }
        }
        let result = builder.inline(formula, &args);
        builder.finish(&(0..rings.len()).map(Term::new).collect::<Vec<_>>(), &[result])
    }
}

/// A function of the triangles of one matrix is a triangle of a function of that matrix, or both.
fn of_triangles(
    context: &mut Context,
    formula: &Formula,
    inputs: &[Input],
    size: [usize; 2],
) -> Fallible<Option<Data>> {
    if !inputs.iter().any(|input| matches!(input, Input::Formed(_))) {
        return Ok(None);
    }
    let Some(mut operands) = Parts::of(inputs) else { return Ok(None) };
    let zero = formula.ring().zero();
    let rings = formula.params();
    let outside = formula.probe(|at| Assumption::Is(inputs[at].uniform().unwrap_or(rings[at].zero())));
    let [below, on_diagonal, above] =
        [[1, 0], [0, 0], [0, 1]].map(|[row, col]| operands.on_side(formula, row, col));
    let is_zero = |side: &Formula| side.root().kind == NodeKind::Constant(zero);
    if outside.constant() != Some(zero) || (!is_zero(&on_diagonal) && operands.pattern.has_loops()) {
        return Ok(None);
    }
    let (side, part) = if below == above {
        (below, if operands.pattern.has_loops() { Part::OffDiagonal } else { Part::Whole })
    } else if is_zero(&above) {
        (below, Part::Lower)
    } else if is_zero(&below) {
        (above, Part::Upper)
    } else {
        return Ok(None);
    };

    context.count(Variant::TrianglesKeptWhole);
    let whole = match same_as_operand(&side, &operands.wholes) {
        Some(matrix) => matrix,
        None => map_matrices(context, &side, &input::operands(&mut operands.wholes), size)?,
    };
    Ok(Some(if part == Part::Whole {
        Data::Matrix(whole)
    } else {
        Data::Formed(Formed::new(Form::Triangle(Triangle { of: whole, part })))
    }))
}
