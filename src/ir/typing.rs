//! The type rule of every op that has one result and refers to no function.

use cranelift_entity::SecondaryMap;

use super::check::Check;
use super::kernel::mapped;
use super::op::{Axis, OpKind};
use super::sugar::Sugar;
use super::types::{Dim, Type};
use crate::semiring::Semiring;

impl OpKind {
    /// The result's type, or `None` if the op does not take such operands.
    /// `declared` supplies the sizes or the semiring that the operands leave open.
    pub fn result_type(&self, operands: &[Type], declared: Type) -> Option<Type> {
        let only = || if let &[only] = operands { Some(only) } else { None };
        match self {
            Self::Sugar(sugar) => sugar.result_type(operands, declared),
            Self::Kernel(kernel) => kernel.result_type(operands, declared),
            Self::Size(_) => operands.is_empty().then_some(Type::INT),
            Self::Constant(_) => operands.is_empty().then_some(declared),
            Self::Ones => operands.is_empty().then_some(Type::column(declared.rows, declared.ring)),
            Self::Tril | Self::Triu | Self::PickAny => only(),
            Self::Reduce(Axis::Rows) => Some(Type { cols: Dim::ONE, ..only()? }),
            Self::Reduce(Axis::Cols) => Some(Type { rows: Dim::ONE, ..only()? }),
            Self::Reduce(Axis::All) => Some(Type::scalar(only()?.ring)),
            Self::Transpose => Some(only()?.transposed()),
            Self::Broadcast => {
                let repeated = only()?;
                repeated.broadcasts_to(declared).then_some(declared.with_ring(repeated.ring))
            }
            Self::Pointers => Sugar::Pointers.result_type(operands, declared).filter(|ty| ty.is_matrix()),
            Self::Check(_) => only().filter(|&token| token == Check::TOKEN),
            Self::Diag => {
                let column = only()?;
                (column.cols == Dim::ONE).then_some(Type { cols: column.rows, ..column })
            }
            Self::MatMul => {
                let &[left, right] = operands else { return None };
                left.times(right)
            }
            Self::Apply(formula) => {
                let is_unrepeated = operands.iter().all(|operand| operand.shape() == declared.shape());
                mapped(formula, operands, declared).filter(|_| is_unrepeated)
            }
            // These have regions and several results, so the verifier has their rules.
            Self::For(_) | Self::Scheduled(_) | Self::Split(_) => None,
        }
    }
}

impl Sugar {
    fn result_type(&self, operands: &[Type], declared: Type) -> Option<Type> {
        let Some(&first) = operands.first() else {
            return (*self == Self::Positions).then_some(Type::column(declared.rows, Semiring::Int));
        };
        let is_alone = operands.len() == 1;
        match self {
            Self::Positions => None,
            Self::Pointers => (is_alone && first == Type::column(first.rows, Semiring::Int))
                .then_some(Type { rows: first.rows, cols: declared.cols, ring: Semiring::Bool }),
            Self::OfRows(_) => is_alone.then_some(Type { cols: Dim::ONE, ..first }),
            Self::Pick(_) => is_alone.then_some(first),
            Self::Operator(operator) => {
                let are_alike =
                    operands.len() == operator.arity() && operands.iter().all(|&other| other == first);
                are_alike.then_some(first.with_ring(operator.result(first.ring)?))
            }
            Self::Cast => is_alone.then_some(first.with_ring(declared.ring)),
            Self::Nvals => is_alone.then_some(Type::INT),
            Self::Mask { .. } => {
                let &[old, mask, new] = operands else { return None };
                (old == new && mask.shape() == old.shape()).then_some(old)
            }
            // The verifier has their rules, since it knows the functions.
            Self::Call(_)
            | Self::ApplyFunction(_)
            | Self::ZipFunction(_)
            | Self::SelectFunction(_)
            | Self::MapFunction(_) => None,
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
