//! The type rule of every op that has one result and refers to no function.

use cranelift_entity::SecondaryMap;

use super::{Axis, Dim, OpKind, RowProduct, Schedule, Type};
use crate::scalar::Formula;
use crate::semiring::Semiring;
use crate::sparse::RowSink;

impl OpKind {
    /// The result's type, or `None` if the op does not take such operands.
    /// `declared` supplies the sizes or the semiring that the operands leave open.
    pub fn result_type(&self, operands: &[Type], declared: Type) -> Option<Type> {
        let provided = |condition: bool, ty: Type| condition.then_some(ty);
        match (self, operands) {
            (Self::Operator(operator), &[a, ..]) => {
                let alike = operands.len() == operator.arity() && operands.iter().all(|&other| other == a);
                provided(alike, a.with_ring(operator.result(a.ring)?))
            }
            (Self::Cast, &[a]) => Some(a.with_ring(declared.ring)),
            (Self::Nvals, [_]) | (Self::Size(_), []) => Some(Type::INT),
            (Self::Mask { .. }, &[old, mask, new]) => {
                provided(old == new && mask.shape() == old.shape(), old)
            }
            (Self::Tril | Self::Triu | Self::PickAny, &[a]) => Some(a),
            (Self::Reduce(Axis::Rows), &[a]) => Some(Type { cols: Dim::ONE, ..a }),
            (Self::Reduce(Axis::Cols), &[a]) => Some(Type { rows: Dim::ONE, ..a }),
            (Self::Reduce(Axis::All), &[a]) => Some(Type::scalar(a.ring)),
            (Self::Broadcast, &[a]) => provided(a.is_scalar(), declared.with_ring(a.ring)),
            (Self::Constant(_), []) => Some(declared),
            (Self::Transpose, &[a]) => Some(a.transposed()),
            (Self::Ones, []) => Some(Type::column(declared.rows, declared.ring)),
            (Self::Diag, &[a]) => provided(a.cols == Dim::ONE, Type { cols: a.rows, ..a }),
            (Self::MatMul, &[a, b]) => a.times(b),
            (Self::Apply(formula), _) => mapped(formula, operands, declared)
                .filter(|ty| operands.iter().all(|a| a.shape() == ty.shape())),
            (Self::Map(formula), _) => mapped(formula, operands, declared),
            (Self::MapPickAny(formula), _) => mapped(formula, operands, declared).filter(|ty| ty.is_matrix()),
            (Self::MapTimes(formula), [inputs @ .., x]) if x.is_vector() && x.cols == Dim::ONE => {
                mapped(formula, inputs, Type { cols: x.rows, ..declared })?.times(*x)
            }
            (Self::MaskedMatMul { .. }, &[a, b, mask]) if a.is_matrix() => {
                a.times(b).filter(|ty| ty.shape() == mask.shape())
            }
            (Self::RowProduct(fused), [a, b, spread @ ..]) if a.is_matrix() && b.is_matrix() => {
                row_product(fused, a.times(*b)?, spread)
            }
            (Self::Positions, []) => {
                Some(Type::column(declared.rows, Semiring::Int)).filter(|ty| ty.is_vector())
            }
            (Self::PrefixSum { .. }, &[a]) => provided(a.is_vector(), a),
            _ => None,
        }
    }
}

impl Type {
    /// The type of the matrix product.
    pub fn times(self, right: Type) -> Option<Type> {
        (self.cols == right.rows && self.ring == right.ring).then_some(Type { cols: right.cols, ..self })
    }
}

fn rings(types: &[Type]) -> Vec<Semiring> {
    types.iter().map(|ty| ty.ring).collect()
}

fn mapped(formula: &Formula, operands: &[Type], shape: Type) -> Option<Type> {
    let fits = formula.params() == rings(operands) && operands.iter().all(|a| a.broadcasts_to(shape));
    (fits && formula.results().len() == 1).then(|| shape.with_ring(formula.ring()))
}

fn row_product(fused: &RowProduct, product: Type, spread: &[Type]) -> Option<Type> {
    if spread.iter().any(|ty| ty.is_matrix()) {
        return None;
    }
    let mut params = [&[product], spread].concat();
    if let Some(summand) = &fused.summand {
        params.push(mapped(summand, &params, product).filter(|_| summand.vanishes_with(0))?);
    }
    let entries = mapped(&fused.entry, &params, product).filter(|_| fused.entry.vanishes_with(0))?;
    Some(if fused.sink == RowSink::Sum { Type { cols: Dim::ONE, ..entries } } else { entries })
}

impl Schedule {
    pub fn accepts(&self, operands: &[Type], results: &[Type]) -> bool {
        let is_square = |ty: Type| ty.is_matrix() && ty.rows == ty.cols;
        let spans = |vector: &Type, matrix: Type| vector.is_vector() && vector.length() == matrix.rows;
        match (self, operands, results) {
            (Schedule::Closure, &[Type::INT, m, x], &[result]) => {
                is_square(m) && m.ring.is_tropical() && spans(&x, m) && x.ring == m.ring && result == x
            }
            (Schedule::LeastLabels { .. }, &[Type::INT, m, labels], &[result]) => {
                is_square(m)
                    && m.ring == Semiring::Bool
                    && labels.is_matrix()
                    && m.times(labels) == Some(result)
            }
            (Schedule::Triangles(_), &[m, a, b], &[result]) => {
                is_square(m)
                    && m == a
                    && a == b
                    && result.cols == Dim::ONE
                    && result.broadcasts_to(m)
                    && result.ring == m.ring
            }
            (Schedule::Frontier { vertex, control }, [Type::INT, m, states @ ..], _) => {
                let Some(scalars) = states.strip_prefix(results) else { return false };
                let sent = [rings(results), vec![m.ring]].concat();
                let outputs = vertex.result_rings();
                let Some(sums) = outputs.strip_prefix(sent.as_slice()) else { return false };
                is_square(*m)
                    && results.iter().all(|state| spans(state, *m))
                    && scalars.iter().all(|state| state.is_scalar())
                    && vertex.params() == [sent, rings(scalars)].concat()
                    && control.params() == [&rings(scalars), sums].concat()
                    && control.result_rings() == [rings(scalars), vec![Semiring::Bool]].concat()
            }
            _ => false,
        }
    }
}

/// The caller's size for each of a callee's, or the position of the first argument that does not fit.
pub(crate) fn bind_sizes(params: &[Type], args: &[Type]) -> Result<impl Fn(Dim) -> Dim + use<>, usize> {
    let mut bound: SecondaryMap<Dim, Option<Dim>> = SecondaryMap::new();
    bound[Dim::ONE] = Some(Dim::ONE);
    for (position, (param, arg)) in params.iter().zip(args).enumerate() {
        let mut sizes = param.shape().into_iter().zip(arg.shape());
        if param.ring != arg.ring || !sizes.all(|(symbol, size)| *bound[symbol].get_or_insert(size) == size) {
            return Err(position);
        }
    }
    Ok(move |dim| bound[dim].expect("every size occurs in a parameter"))
}
