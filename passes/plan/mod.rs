//! `dec` to `kernel`, in steps that are each a small rewrite of kernel IR.

mod fuse;
mod labels;
mod masks;
mod placement;
mod row_products;
mod sinks;
mod translate;
mod triangles;
mod vertex_program;

use super::analysis::support;
use super::fusion::Fusion;
use super::{Context, Target, cse, dce, licm, theory};
use crate::ir::{Builder, Function, Level, LoopView, Op, OpKind, Schedule, Type, Value};
use crate::scalar::{Formula, Term};

pub(super) fn run(function: &mut Function, context: &mut Context) {
    theory::sifor_to_dec(function);
    function.level = Level::Kernel;
    let mut step = |rewrite: fn(&mut Function)| {
        rewrite(function);
        cse::run(function);
        dce::run(function);
    };
    step(translate::run);
    step(fuse::run);
    if context.target == Target::Sparse && !context.plain_loops {
        step(licm::run);
        step(|function| {
            function.rewrite(|builder, op| {
                labels::schedule(builder, op).or_else(|| vertex_program::schedule(builder, op))
            })
        });
        step(triangles::run);
        step(placement::sink_into_fallbacks);
    }
    if context.target == Target::Sql && !context.plain_loops {
        step(licm::run);
        step(|function| function.rewrite(labels::schedule_if_converging));
        step(placement::sink_into_fallbacks);
    }
    step(sinks::pick_from_products_first);
    step(masks::run);
    step(sinks::run);
    if context.target == Target::Sparse {
        step(row_products::run);
        step(placement::update_states_last);
    }
}

/// A pointwise op that lies behind any transposes of a value.
struct Mapped {
    value: Value,
    formula: Formula,
    operands: Vec<Value>,
    transposed: bool,
}

impl Mapped {
    fn behind(builder: &Builder, value: Value) -> Option<Mapped> {
        let (value, transposed) = builder.untransposed(value);
        let (formula, operands) = builder.as_pointwise(value)?;
        Some(Mapped { value, formula: formula.clone(), operands: operands.to_vec(), transposed })
    }

    /// The operands, with the transposes moved onto them.
    fn oriented(&self, builder: &mut Builder) -> Vec<Value> {
        self.operands.iter().map(|&operand| builder.transpose_if(self.transposed, operand)).collect()
    }

    fn inline(&self, builder: &mut Builder, fusion: &mut Fusion) -> Term {
        let operands = self.oriented(builder);
        fusion.inline(builder, &self.formula, &operands)
    }

    fn is_within_operands(&self, builder: &Builder) -> bool {
        support::is_within_operands(&self.formula, &builder.types_of(&self.operands), builder.ty(self.value))
    }

    fn is_unbounded(&self, builder: &Builder) -> bool {
        support::is_unbounded(&self.formula, &builder.types_of(&self.operands), builder.ty(self.value))
    }
}

/// Whether the op being rewritten is the only user of what `value` is, or is the transpose of, and
/// lies in the same block. That can then be computed as part of the op at no extra cost.
fn is_private(builder: &Builder, value: Value) -> bool {
    let inner = builder.untransposed(value).0;
    builder.uses(value) <= 1 && builder.uses(inner) <= 1 && builder.is_local(inner)
}

/// The factors of the product of two matrices that `value` is, with any transpose moved onto them.
fn matrix_factors(builder: &mut Builder, value: Value) -> Option<[Value; 2]> {
    let (product, transposed) = builder.untransposed(value);
    let [a, b] = builder.operands_of(&OpKind::MatMul, product).filter(|_| builder.ty(product).is_matrix())?;
    Some(if transposed { [builder.transpose(b), builder.transpose(a)] } else { [a, b] })
}

fn is_matrix_product(builder: &Builder, value: Value) -> bool {
    builder.ty(value).is_matrix()
        && builder.operands_of::<2>(&OpKind::MatMul, builder.untransposed(value).0).is_some()
}

/// The value whose rows `value` sums.
fn summed_rows(builder: &Builder, value: Value) -> Option<Value> {
    builder
        .operands_of(&OpKind::MatMul, value)
        .filter(|&[_, ones]| builder.is_ones(ones) && builder.ty(ones).is_vector())
        .map(|[rows, _]| rows)
}

/// A scheduled op that falls back on `op`. `results` picks the fallback's results from `op`'s.
fn with_fallback(
    builder: &mut Builder,
    schedule: Schedule,
    operands: &[Value],
    op: &Op,
    results: impl FnOnce(Vec<Value>) -> Vec<Value>,
) -> Vec<Value> {
    let fallback = builder.block(&[], |builder, _| {
        results(builder.push(
            op.kind.clone(),
            &op.operands,
            &builder.types_of(&op.results),
            op.region.clone(),
        ))
    });
    builder.push(OpKind::Scheduled(schedule), operands, &builder.types_of(&fallback.yields), Some(fallback))
}

/// The number of rounds of a loop, as a value.
fn trips(builder: &mut Builder, view: LoopView) -> Value {
    match view.form.trips.dim() {
        Some(dim) => builder.typed(OpKind::Size(dim), &[], Type::INT),
        None => view.range[0],
    }
}
