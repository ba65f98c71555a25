//! Delta propagation. Let a state move by `x = g(x)`, where addition is idempotent, `g` distributes
//! over it, and the first round loses nothing. Then `g(x)` is `x + g(δ)`, with `δ` the entries that
//! the last round changed, and the loop ends when there are none.

use cranelift_entity::EntityRef;
use rustc_hash::{FxHashMap, FxHashSet};

use super::licm::varying_values;
use crate::ir::{Builder, Function, Loop, LoopView, Op, OpKind, Value};
use crate::scalar::{Formula, NodeKind};
use crate::semiring::{ScalarOp, Semiring};

pub(super) fn run(function: &mut Function) {
    function.rewrite(|builder, op| {
        let view = op.as_loop().filter(|view| !view.form.trips.has_index())?;
        let varying = varying_values(view.body);
        // Checking a state takes a walk over the body, so a loop of very many has its first checked.
        let state =
            (0..view.states.len().min(16)).find(|&state| accumulates(builder, view, &varying, state))?;
        Some(propagate_changes(builder, view, state))
    });
}

/// How a value depends on the state `x`.
#[derive(Clone, Copy, Default)]
struct Linear {
    varies: bool,
    /// A product lies on the way from `x`, so that there is work to save.
    multiplies: bool,
    /// It is a sum with `x` or its start as a term, and likewise for their transposes.
    includes: [bool; 2],
}

impl Linear {
    fn sum(terms: impl IntoIterator<Item = Option<Linear>>) -> Option<Linear> {
        terms.into_iter().try_fold(Linear::default(), |sum, term| {
            let term = term?;
            let includes = [0, 1].map(|side| sum.includes[side] || term.includes[side]);
            Some(Linear {
                varies: sum.varies || term.varies,
                multiplies: sum.multiplies || term.multiplies,
                includes,
            })
        })
    }

    /// It is linear only while one factor does not vary.
    fn product(a: Option<Linear>, b: Option<Linear>) -> Option<Linear> {
        let product = Linear { includes: [false; 2], ..Linear::sum([a, b])? };
        (!a?.varies || !b?.varies).then_some(product)
    }
}

fn accumulates(builder: &Builder, view: LoopView, varying: &FxHashSet<Value>, state: usize) -> bool {
    let (x, ty) = (view.states[state], builder.ty(view.states[state]));
    if !ty.ring.is_idempotent() {
        return false;
    }
    let itself = Linear { includes: [true, false], ..Linear::default() };
    let mut forms =
        FxHashMap::from_iter([(view.inits[state], itself), (x, Linear { varies: true, ..itself })]);
    for op in
        view.body.ops.iter().filter(|op| op.results.first().is_some_and(|result| varying.contains(result)))
    {
        let form =
            |value: &Value| forms.get(value).copied().or((!varying.contains(value)).then(Linear::default));
        let operands: Vec<Option<Linear>> = op.operands.iter().map(form).collect();
        forms.extend(form_of(builder, op, &operands, ty.ring).map(|form| (op.results[0], form)));
    }
    forms.get(&view.nexts[state]).is_some_and(|next| next.multiplies && next.includes[0])
}

fn form_of(builder: &Builder, op: &Op, operands: &[Option<Linear>], ring: Semiring) -> Option<Linear> {
    match (&op.kind, operands) {
        (OpKind::Transpose, &[a]) => a.map(|a| Linear { includes: [a.includes[1], a.includes[0]], ..a }),
        (OpKind::MatMul, &[a, b]) => {
            let keeps = |matrix: usize, other: Linear| {
                other.includes.map(|is| is && has_identity(builder, op.operands[matrix]))
            };
            let includes = if a?.varies { keeps(1, a?) } else { keeps(0, b?) };
            Some(Linear { multiplies: true, includes, ..Linear::product(a, b)? })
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
            (NodeKind::Op(ScalarOp::Mul), &[a, b]) => Linear::product(a, b),
            (NodeKind::Op(ScalarOp::Select), &[mask, a, b]) if is_fixed(&mask) => {
                Linear::product(mask, Linear::sum([a, b]))
            }
            _ => operands.iter().all(is_fixed).then(Linear::default),
        });
    }
    forms[formula.results()[0].index()]
}

/// Whether `matrix` is a sum with the identity as a term.
fn has_identity(builder: &Builder, matrix: Value) -> bool {
    let sum = builder
        .as_pointwise(builder.untransposed(matrix).0)
        .filter(|(formula, _)| formula.is_idempotent_sum());
    sum.is_some_and(|(_, terms)| terms.iter().any(|&term| builder.is_identity_matrix(term)))
}

fn propagate_changes(builder: &mut Builder, view: LoopView, state: usize) -> Vec<Value> {
    let (count, adds_exit) = (view.states.len(), view.states.len() == 1 && !view.form.until);
    let form = if adds_exit { Loop { until: true, fixpoint: false, ..view.form } } else { view.form };
    let inits = [view.inits, &[view.inits[state]]].concat();
    let mut results = builder.repeat(form, view.range, None, &inits, |builder, states| {
        let (old, mut args) = (states[state], states[..count].to_vec());
        args[state] = states[count];
        let offered = builder.inline(view.body, &args)[state];
        let changed = builder.pointwise(&[old, offered], |formula, params| {
            let sum = formula.op(ScalarOp::Add, params);
            let differs = formula.differs(sum, params[0]);
            formula.masked(differs, params[1])
        });
        let new = builder.scalar_op(ScalarOp::Add, &[old, changed]);
        if adds_exit {
            let present = builder.scalar_op(ScalarOp::Cast(Semiring::Bool), &[changed]);
            let any = builder.sum(present);
            return vec![new, changed, builder.scalar_op(ScalarOp::Not, &[any])];
        }
        // The rest of the body still sees the old state, and takes the new one from above.
        let mut rest = view.body.clone();
        rest.ops.retain(|op| op.results != [view.nexts[state]]);
        rest.args.push(view.nexts[state]);
        let mut yields = builder.inline(&rest, &[&states[..count], &[new]].concat());
        yields.insert(count, changed);
        yields
    });
    results.truncate(count);
    results
}
