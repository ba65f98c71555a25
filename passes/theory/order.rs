//! The paper's matrices that put a size's positions in order, over `int` and in dec-MATLANG.

use super::constructions::{constant, first_of, outer, over_basis};
use crate::ir::{Builder, Dim, OpKind, Type, Value};
use crate::semiring::{ScalarOp, Semiring};

#[derive(Clone, Copy)]
pub(super) struct Order {
    /// `emax`, the last canonical vector.
    pub last: Value,
    /// `S<`, with ones strictly above the diagonal.
    pub less: Value,
    /// `rotate`, which moves each entry of a vector one up, and the first to the end.
    pub rotate: Value,
}

impl Order {
    pub fn build(builder: &mut Builder, dim: Dim) -> Order {
        let vector = Type::column(dim, Semiring::Int);
        let ones = builder.ones(vector);
        let last = over_basis(builder, vector, &[ones], 1, |_, args| vec![args[0]])[0];

        // The last column collects the vectors so far, from which each new column is made.
        let zeros = constant(builder, Type { cols: dim, ..vector }, 0);
        let collected = over_basis(builder, vector, &[zeros], 1, |builder, args| {
            let v = args[0];
            let so_far = args[1];
            let earlier = builder.matmul(so_far, last);
            let column = builder.scalar_op(ScalarOp::Add, &[earlier, v]);
            let terms = [outer(builder, column, v), outer(builder, v, last)];
            vec![terms.into_iter().fold(so_far, |sum, term| builder.scalar_op(ScalarOp::Add, &[sum, term]))]
        })[0];
        let excess = outer(builder, ones, last);
        let at_most = builder.scalar_op(ScalarOp::Sub, &[collected, excess]);
        let identity = builder.op(OpKind::Diag, &[ones]);
        let less = builder.scalar_op(ScalarOp::Sub, &[at_most, identity]);

        let ones_row = builder.transpose(ones);
        let first = first_of(builder, ones_row);
        let terms = [builder.op(OpKind::PickAny, &[less]), outer(builder, last, first)];
        Order { last, less, rotate: builder.scalar_op(ScalarOp::Add, &terms) }
    }
}
