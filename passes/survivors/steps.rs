//! The ops that can be done on a matrix's surviving rows and columns, in place of the matrix.

use crate::ir::{Builder, Dim, Op, OpKind, Value};
use crate::scalar::{Assumption, Formula};
use crate::semiring::{Semiring, Word};

/// A row or a column of zeros and ones.
#[derive(Clone, Copy)]
pub(super) struct Mask {
    pub vector: Value,
    /// What survives is where it is zero.
    pub is_complement: bool,
}

pub(super) enum Step {
    Transpose,
    /// Strikes out rows and columns, and perhaps applies a function that keeps zeros.
    Restrict {
        values: Option<Formula>,
        rows: Vec<Mask>,
        cols: Vec<Mask>,
    },
    TimesColumn(Value),
    RowTimes(Value),
}

impl Step {
    /// The one operand of `op` that `is_followed`, and what the op does with it.
    pub fn of(builder: &Builder, op: &Op, is_followed: impl Fn(Value) -> bool) -> Option<(Value, Step)> {
        let followed: Vec<usize> =
            (0..op.operands.len()).filter(|&at| is_followed(op.operands[at])).collect();
        let [position] = followed[..] else { return None };
        let step = match &op.kind {
            OpKind::Transpose => Step::Transpose,
            OpKind::MatMul => product(builder, op.operands[1 - position], position == 0)?,
            OpKind::Apply(formula) => pointwise(builder, formula, &op.operands, position)?,
            _ => return None,
        };
        Some((op.operands[position], step))
    }
}

fn is_indicator(builder: &Builder, vector: Value) -> bool {
    let vector = builder.without_transposes(vector);
    builder.ty(vector).ring == Semiring::Bool
        || builder.is_ones(vector)
        || builder.as_pointwise(vector).is_some_and(|(formula, _)| formula.is_indicator())
}

fn product(builder: &Builder, factor: Value, is_on_right: bool) -> Option<Step> {
    if builder.ty(factor).is_vector() {
        return Some(if is_on_right { Step::TimesColumn(factor) } else { Step::RowTimes(factor) });
    }
    let [vector] = builder.operands_of(&OpKind::Diag, builder.without_transposes(factor))?;
    if !is_indicator(builder, vector) {
        return None;
    }
    let masks = vec![Mask { vector, is_complement: false }];
    let [rows, cols] = if is_on_right { [Vec::new(), masks] } else { [masks, Vec::new()] };
    Some(Step::Restrict { values: None, rows, cols })
}

/// The column and the row of which `matrix` is the product, if they are masks. One that is all ones is `None`.
fn outer_masks(builder: &Builder, matrix: Value) -> Option<[Option<Value>; 2]> {
    let (product, is_transposed) = builder.untransposed(matrix);
    let mut factors: [Value; 2] = builder.operands_of(&OpKind::MatMul, product)?;
    if builder.ty(factors[0]).cols != Dim::ONE || !factors.iter().all(|&factor| is_indicator(builder, factor))
    {
        return None;
    }
    if is_transposed {
        factors.reverse();
    }
    Some(factors.map(|factor| (!builder.is_ones(factor)).then_some(factor)))
}

/// A function of the matrix at `position`, whose other operands each strike out rows or columns.
fn pointwise(builder: &Builder, formula: &Formula, operands: &[Value], position: usize) -> Option<Step> {
    if formula.has_loop() || !formula.vanishes_with(position) {
        return None;
    }
    let rings = formula.params();
    let strikes_out = |param: usize, word: Word| {
        let outcome = formula.probe(|at| Assumption::from((at == param).then_some(word)));
        outcome.constant() == Some(formula.ring().zero())
    };
    let mut rows = Vec::new();
    let mut cols = Vec::new();
    // What each other operand is where the matrix survives.
    let mut surviving = vec![None; operands.len()];
    for param in (0..operands.len()).filter(|&param| param != position) {
        let [column, row] = outer_masks(builder, operands[param])?;
        let is_complement = !strikes_out(param, rings[param].zero());
        let is_one_sided = column.is_some() != row.is_some();
        if is_complement && !(is_one_sided && strikes_out(param, rings[param].one())) {
            return None;
        }
        surviving[param] = Some(if is_complement { rings[param].zero() } else { rings[param].one() });
        rows.extend(column.map(|vector| Mask { vector, is_complement }));
        cols.extend(row.map(|vector| Mask { vector, is_complement }));
    }
    let values = Formula::build(&[rings[position]], |builder, params| {
        let term = |(word, &ring): (&Option<Word>, &Semiring)| {
            word.map_or(params[0], |word| builder.constant(ring, word))
        };
        let args: Vec<_> = surviving.iter().zip(&rings).map(term).collect();
        builder.inline(formula, &args)
    });
    let values = (values != Formula::identity(rings[position])).then_some(values);
    Some(Step::Restrict { values, rows, cols })
}
