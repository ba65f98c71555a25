//! Theorem 2: muse- to dec-MATLANG. Every value is encoded in `int`, with zero as zero, so that
//! transposes, `diag`, `pickAny` and loops work on codes as they are.

use cranelift_entity::SecondaryMap;

use super::constructions::{constant, outer, over_basis, repeat};
use super::order::Order;
use crate::ir::{Block, Builder, Dim, Function, Op, OpKind, Trips, Type, Value};
use crate::passes::{cse, dce};
use crate::scalar::{Formula, Term};
use crate::semiring::{ScalarOp, Semiring};

pub(super) fn run(function: &mut Function) {
    let original = function.types.clone();
    let dims = function.dims.all();
    let results = function.result_types();
    for ty in function.types.values_mut() {
        ty.ring = Semiring::Int;
    }
    function.rebuild(|builder, body| {
        let params: Vec<Type> = body.args.iter().map(|&arg| original[arg]).collect();
        let args = builder.open_block(&params);
        for (&old, &new) in body.args.iter().zip(&args) {
            let code = convert(builder, ScalarOp::Encode, new, original[old].ring);
            builder.replace(old, code);
        }
        let mut orders = SecondaryMap::new();
        for dim in dims {
            orders[dim] = Some(Order::build(builder, dim));
        }
        let encoded = builder.rewrite_block(Block { args: Vec::new(), ..body }, &mut |builder, op: &Op| {
            let ring = original[*op.results.first()?].ring;
            Some(vec![match (&op.kind, op.operands.as_slice()) {
                (OpKind::Apply(formula), operands) => {
                    builder.apply(on_codes(formula), operands, builder.ty(op.results[0]))
                }
                _ if ring == Semiring::Int => return None,
                (OpKind::Ones, _) => {
                    constant(builder, builder.ty(op.results[0]), ScalarOp::Encode.eval(ring, &[ring.one()]))
                }
                (OpKind::MatMul, &[a, b]) => matmul(builder, ring, orders[builder.ty(a).cols]?, a, b),
                _ => return None,
            }])
        });
        for op in encoded.ops {
            builder.keep(op);
        }
        let decode =
            |(&code, ty): (&Value, &Type)| convert(builder, ScalarOp::Decode(ty.ring), code, ty.ring);
        let decoded = encoded.yields.iter().zip(&results).map(decode).collect();
        builder.close_block(args, decoded)
    });
    cse::run(function);
    dce::run(function);
}

/// Encodes from `ring` or decodes to it. An `int` is its own code.
fn convert(builder: &mut Builder, op: ScalarOp, value: Value, ring: Semiring) -> Value {
    if ring == Semiring::Int { value } else { builder.scalar_op(op, &[value]) }
}

fn on_codes(formula: &Formula) -> Formula {
    Formula::build(&vec![Semiring::Int; formula.arity()], |encoded, codes| {
        let decode = |(&code, ring): (&Term, Semiring)| encoded.op(ScalarOp::Decode(ring), &[code]);
        let args: Vec<Term> = codes.iter().zip(formula.params()).map(decode).collect();
        let result = encoded.inline(formula, &args);
        encoded.op(ScalarOp::Encode, &[result])
    })
}

fn apply_encoded(builder: &mut Builder, op: ScalarOp, ring: Semiring, operands: [Value; 2]) -> Value {
    builder.apply(on_codes(&Formula::of_op(op, &[ring; 2])), &operands, builder.ty(operands[0]))
}

/// The sum of a column. It is rotated downwards, so that the last entry gets the terms in order.
fn sum(builder: &mut Builder, ring: Semiring, order: Order, terms: Value) -> Value {
    let ty = builder.ty(terms);
    let zeros = constant(builder, ty, 0);
    let downwards = builder.transpose(order.rotate);
    let sums = repeat(builder, Trips::Size(ty.rows), None, &[zeros], 1, |builder, sums| {
        let rotated = builder.matmul(downwards, sums[0]);
        vec![apply_encoded(builder, ScalarOp::Add, ring, [rotated, terms])]
    });
    let last = builder.transpose(order.last);
    builder.matmul(last, sums[0])
}

/// The matrix of type `ty` that is the sum of `part(v)` over the canonical vectors of `dim`.
fn assemble(
    builder: &mut Builder,
    ty: Type,
    dim: Dim,
    part: impl FnOnce(&mut Builder, Value) -> Value,
) -> Value {
    let zeros = constant(builder, ty, 0);
    over_basis(builder, Type::column(dim, Semiring::Int), &[zeros], 1, |builder, args| {
        let part = part(builder, args[0]);
        vec![builder.scalar_op(ScalarOp::Add, &[args[1], part])]
    })[0]
}

/// The paper's `matmul`, `rowmul` and `cellmul`: a row at a time, and in it a cell at a time.
fn matmul(builder: &mut Builder, ring: Semiring, inner: Order, a: Value, b: Value) -> Value {
    let ty = Type { cols: builder.ty(b).cols, ..builder.ty(a) };
    let rows_of_a = builder.transpose(a);
    assemble(builder, ty, ty.rows, |builder, v| {
        let left = builder.matmul(rows_of_a, v);
        let row = assemble(builder, Type { rows: Dim::ONE, ..ty }, ty.cols, |builder, w| {
            let right = builder.matmul(b, w);
            let terms = apply_encoded(builder, ScalarOp::Mul, ring, [left, right]);
            let cell = sum(builder, ring, inner, terms);
            outer(builder, cell, w)
        });
        builder.matmul(v, row)
    })
}
