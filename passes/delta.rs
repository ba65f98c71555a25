//! Delta propagation. Let a state move by `x = g(x)`, where addition is idempotent, `g` distributes
//! over it, and the first round loses nothing. Then `g(x)` is `x + g(δ)`, with `δ` the entries that
//! the last round changed, and the loop ends when there are none.

use cranelift_entity::EntityRef;
use rustc_hash::{FxHashMap, FxHashSet};

use super::context::Context;
use super::licm::varying_values;
use crate::ir::{Block, Builder, Function, Loop, LoopView, Op, OpKind, Value};
use crate::scalar::{Formula, NodeKind};
use crate::semiring::{ScalarOp, Semiring};

/// Checking a state takes a walk over the body, so of very many states only the first are checked.
const MOST_CHECKED_STATES: usize = 16;

pub(super) fn run(function: &mut Function, context: &mut Context) {
    function.rewrite(|builder, op| {
        let view = op.as_repetition()?;
        let varying = varying_values(view.body);
        let state = (0..view.states.len().min(MOST_CHECKED_STATES))
            .find(|&state| accumulates(builder, view, &varying, state))?;
        let update = slice(view.body, view.nexts[state]);
        // A loop in it would be copied, and so double with each loop around this one.
        if update.ops.iter().any(|op| op.region.is_some()) {
            let message = "each round of this loop multiplies all entries again, as its update holds a loop or a branch";
            context.remarks.missed(op.span, "delta", message, Some("choose values with `where`, and not with `if`"));
            return None;
        }
        let message = "each round of this loop multiplies only the entries that the last one changed";
        context.remarks.done(op.span, "delta", message);
        Some(propagate_changes(builder, view, state, &update))
    });
}

/// How a value depends on the state `x`.
#[derive(Clone, Copy, Default)]
struct Linear {
    varies: bool,
    /// A product lies on the way from `x`, so that there is work to save.
    multiplies: bool,
    /// It is a sum with `x` or its start as a term.
    includes: bool,
    /// The same for their transposes.
    includes_transpose: bool,
}

impl Linear {
    /// `None` stands for a value that is not linear in `x`.
    fn sum(terms: impl IntoIterator<Item = Option<Linear>>) -> Option<Linear> {
        let mut sum = Linear::default();
        for term in terms {
            let term = term?;
            sum.varies |= term.varies;
            sum.multiplies |= term.multiplies;
            sum.includes |= term.includes;
            sum.includes_transpose |= term.includes_transpose;
        }
        Some(sum)
    }

    /// It is linear only while one factor does not vary.
    fn product(a: Linear, b: Linear) -> Option<Linear> {
        if a.varies && b.varies {
            return None;
        }
        Some(Linear {
            varies: a.varies || b.varies,
            multiplies: a.multiplies || b.multiplies,
            ..Linear::default()
        })
    }

    fn transposed(self) -> Linear {
        Linear { includes: self.includes_transpose, includes_transpose: self.includes, ..self }
    }
}

fn accumulates(builder: &Builder, view: LoopView, varying: &FxHashSet<Value>, state: usize) -> bool {
    let x = view.states[state];
    let ring = builder.ty(x).ring;
    if !ring.is_idempotent() {
        return false;
    }
    let mut forms = FxHashMap::default();
    forms.insert(view.inits[state], Linear { includes: true, ..Linear::default() });
    forms.insert(x, Linear { includes: true, varies: true, ..Linear::default() });
    for op in &view.body.ops {
        let Some(&result) = op.results.first().filter(|result| varying.contains(result)) else { continue };
        let known =
            |value: &Value| forms.get(value).copied().or((!varying.contains(value)).then(Linear::default));
        let operands: Vec<Option<Linear>> = op.operands.iter().map(known).collect();
        if let Some(form) = form_of(builder, op, &operands, ring) {
            forms.insert(result, form);
        }
    }
    forms.get(&view.nexts[state]).is_some_and(|next| next.multiplies && next.includes)
}

fn form_of(builder: &Builder, op: &Op, operands: &[Option<Linear>], ring: Semiring) -> Option<Linear> {
    match (&op.kind, operands) {
        (OpKind::Transpose, &[Some(operand)]) => Some(operand.transposed()),
        (OpKind::MatMul, &[Some(left), Some(right)]) => {
            let product = Linear { multiplies: true, ..Linear::product(left, right)? };
            let (moving, fixed) = if left.varies { (left, op.operands[1]) } else { (right, op.operands[0]) };
            if !has_identity(builder, fixed) {
                return Some(product);
            }
            Some(Linear {
                includes: moving.includes,
                includes_transpose: moving.includes_transpose,
                ..product
            })
        }
        (OpKind::Apply(formula), _) if formula.is_idempotent_sum() => Linear::sum(operands.iter().copied()),
        (OpKind::Apply(formula), _) if formula.ring() == ring => pointwise_form(formula, operands),
        _ => None,
    }
}

fn pointwise_form(formula: &Formula, params: &[Option<Linear>]) -> Option<Linear> {
    let mut forms: Vec<Option<Linear>> = Vec::new();
    for node in formula.nodes() {
        let operands: Vec<Option<Linear>> = node.operands.iter().map(|term| forms[term.index()]).collect();
        let is_fixed = |form: &Option<Linear>| form.is_some_and(|form| !form.varies);
        forms.push(match (&node.kind, operands.as_slice()) {
            (NodeKind::Param(index), _) => params[*index],
            (NodeKind::Op(ScalarOp::Add), _) => Linear::sum(operands),
            (NodeKind::Op(ScalarOp::Mul), &[Some(a), Some(b)]) => Linear::product(a, b),
            (NodeKind::Op(ScalarOp::Select), &[Some(mask), a, b]) if !mask.varies => {
                Linear::sum([a, b]).and_then(|either| Linear::product(mask, either))
            }
            _ => operands.iter().all(is_fixed).then(Linear::default),
        });
    }
    forms[formula.results()[0].index()]
}

/// Whether `matrix` is a sum with the identity as a term.
fn has_identity(builder: &Builder, matrix: Value) -> bool {
    let Some((formula, terms)) = builder.as_pointwise(builder.without_transposes(matrix)) else {
        return false;
    };
    formula.is_idempotent_sum() && terms.iter().any(|&term| builder.is_identity_matrix(term))
}

/// The part of `body` that computes `value`.
fn slice(body: &Block, value: Value) -> Block {
    let mut needed = FxHashSet::from_iter([value]);
    let mut ops = Vec::new();
    for op in body.ops.iter().rev() {
        if op.results.iter().any(|result| needed.contains(result)) {
            op.for_each_use(&mut |used| _ = needed.insert(used));
            ops.push(op.clone());
        }
    }
    ops.reverse();
    Block { args: body.args.clone(), ops, yields: vec![value] }
}

/// The loop with one more state, last, which holds the entries of `state` that the last round changed.
fn propagate_changes(builder: &mut Builder, view: LoopView, state: usize, update: &Block) -> Vec<Value> {
    let count = view.states.len();
    let adds_exit = count == 1 && !view.form.until;
    let form = if adds_exit { Loop { until: true, fixpoint: false, ..view.form } } else { view.form };
    let inits = [view.inits, &[view.inits[state]]].concat();
    let mut results = builder.repeat(form, view.range, None, &inits, |builder, args| {
        let (&last_changes, states) = args.split_last().expect("a state was added");
        let old = states[state];
        let mut from_changes = states.to_vec();
        from_changes[state] = last_changes;
        let offered = builder.inline(update, &from_changes)[0];
        let changes = builder.pointwise(&[old, offered], |formula, params| {
            let sum = formula.op(ScalarOp::Add, params);
            let differs = formula.differs(sum, params[0]);
            formula.masked(differs, params[1])
        });
        let new = builder.scalar_op(ScalarOp::Add, &[old, changes]);
        if adds_exit {
            let present = builder.scalar_op(ScalarOp::Cast(Semiring::Bool), &[changes]);
            let any = builder.sum(present);
            return vec![new, changes, builder.scalar_op(ScalarOp::Not, &[any])];
        }
        // The rest of the body still sees the old state, and takes the new one from above.
        let mut rest = view.body.clone();
        rest.ops.retain(|op| op.results != [view.nexts[state]]);
        rest.args.push(view.nexts[state]);
        let mut yields = builder.inline(&rest, &[states, &[new]].concat());
        yields.insert(count, changes);
        yields
    });
    results.truncate(count);
    results
}
