//! The small expressions that several of the paper's constructions are made of.

use crate::ir::{Builder, Loop, OpKind, Trips, Type, Value};
use crate::scalar::Formula;
use crate::semiring::{ScalarOp, Semiring, Word};

/// `column * other.T`.
pub(super) fn outer(builder: &mut Builder, column: Value, other: Value) -> Value {
    let row = builder.transpose(other);
    builder.matmul(column, row)
}

pub(super) fn all_ones(builder: &mut Builder, ty: Type) -> Value {
    if !ty.is_matrix() {
        return builder.ones(ty);
    }
    let [rows, cols] = ty.shape().map(|dim| builder.ones(Type::column(dim, ty.ring)));
    outer(builder, rows, cols)
}

/// A constant as the paper has it: a constant function, applied to ones.
pub(super) fn constant(builder: &mut Builder, ty: Type, value: Word) -> Value {
    let ones = all_ones(builder, ty);
    builder.apply(Formula::build(&[ty.ring], |formula, _| formula.constant(ty.ring, value)), &[ones], ty)
}

/// The first entry of a row, as a column.
pub(super) fn first_of(builder: &mut Builder, row: Value) -> Value {
    let picked = builder.op(OpKind::PickAny, &[row]);
    builder.transpose(picked)
}

/// A loop with the first `results` of its states as results.
pub(super) fn repeat(
    builder: &mut Builder,
    trips: Trips,
    index: Option<Type>,
    inits: &[Value],
    results: usize,
    body: impl FnOnce(&mut Builder, &[Value]) -> Vec<Value>,
) -> Vec<Value> {
    let states = builder.types_of(inits);
    let region = builder.block(&[index.as_slice(), &states].concat(), body);
    builder.push(OpKind::For(Loop::plain(trips)), inits, &states[..results], Some(region))
}

/// A loop of dec-MATLANG whose body gets each canonical vector of type `vector`, and then the states.
/// Two more states hold that vector, and a row of the positions that have not had their turn.
pub(super) fn over_basis(
    builder: &mut Builder,
    vector: Type,
    inits: &[Value],
    results: usize,
    body: impl FnOnce(&mut Builder, &[Value]) -> Vec<Value>,
) -> Vec<Value> {
    let all = builder.ones(vector.transposed());
    let inits = [inits, &[first_of(builder, all), all]].concat();
    repeat(builder, Trips::Size(vector.rows), None, &inits, results, |builder, states| {
        let &[ref own @ .., current, waiting] = states else { unreachable!("two states were added") };
        let yields = body(builder, &[&[current], own].concat());
        let done = builder.transpose(current);
        let waiting = builder.pointwise(&[waiting, done], |formula, params| {
            let is_done = formula.cast(Semiring::Bool, params[1]);
            let zero = formula.zero(vector.ring);
            formula.op(ScalarOp::Select, &[is_done, zero, params[0]])
        });
        [yields, vec![first_of(builder, waiting), waiting]].concat()
    })
}
