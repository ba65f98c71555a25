//! Finds the ops that keep the rows of their operands apart, and lets them run on parts of the rows.
//!
//! A loop in which row `i` of each state depends only on row `i` of the others is one loop on vectors
//! for each row. A product whose users all work row by row is made a block of rows at a time. Either
//! way the ops after it that do the same join it, so that its rows are used as soon as they are made.
//! All that holds of columns too.

mod facts;
mod group;
mod needs;
mod rest;
mod rounds;
mod slicer;
mod tracker;

use std::collections::VecDeque;

use facts::Facts;
use group::{Group, Sorted};
use needs::Axis;
use tracker::Tracker;

use crate::diagnostic::Remarks;
use crate::ir::{Block, Builder, Function, Op, OpKind, Value};
use crate::passes::licm;

/// Each group takes a walk over the rest of its block, so a function of very many gets only the first.
const MOST_GROUPS: usize = 64;

/// Runs each loop whose rows are independent as one loop for each row.
pub(super) fn split_loops(function: &mut Function, remarks: &mut Remarks) {
    let round_counts = rounds::count_apart(function);
    let original = function.clone();
    let mut facts = Facts::of(&original);
    facts.round_counts = round_counts;
    if remarks.are_wanted() {
        original.body.walk(&mut |op| remark_if_tied(&facts, op, remarks));
    }
    split_all(function, &|ops, yields| Group::grow(Tracker::of_loop(&facts, &ops[0])?, ops, yields));
}

/// Says why a loop that multiplies its matrices by a fixed one cannot run row by row.
fn remark_if_tied(facts: &Facts, op: &Op, remarks: &mut Remarks) {
    let Some(view) = op.as_repetition() else { return };
    let varying = licm::varying_values(view.body);
    let spreads = |op: &Op| {
        op.kind == OpKind::MatMul
            && op.operands.iter().all(|&factor| facts.ty(factor).is_matrix())
            && op.operands.iter().filter(|factor| varying.contains(factor)).count() == 1
    };
    let has_matrix = view.states.iter().any(|&state| facts.ty(state).is_matrix());
    if !has_matrix || !view.body.ops.iter().any(spreads) || Tracker::of_loop(facts, op).is_some() {
        return;
    }
    let (cause, help) = match (view.body.check_sites().first(), Tracker::first_tie(facts, view)) {
        (Some(check), _) => {
            (format!("it has a check, at {}", remarks.line(check.span)), Some("check once, after the loop"))
        }
        (None, Some(tie)) => (format!("{} ties their rows and columns together", remarks.line(tie)), None),
        (None, None) => ("what a round does depends on all rows together".to_string(), None),
    };
    let message =
        format!("this loop works on whole matrices, and not on each row by itself, because {cause}");
    remarks.missed(op.span, "rows", &message, help);
}

/// Makes each product whose users keep its rows apart a block at a time, so that it is never stored.
pub(super) fn stream_products(function: &mut Function, strict_fp: bool) {
    let original = function.clone();
    let mut facts = Facts::of(&original);
    facts.strict_fp = strict_fp;
    split_all(function, &|ops, yields| {
        let streamed = |axis| Group::grow(Tracker::of_product(&facts, &ops[0], axis)?, ops, yields);
        [Axis::Rows, Axis::Cols]
            .into_iter()
            .filter_map(streamed)
            .find(|group| !group.stores(ops[0].results[0]))
    });
}

/// Given the rest of a block's ops and its yields, the group that starts with the first of those.
type Finder<'a, 'f> = &'a dyn Fn(&[Op], &[Value]) -> Option<Group<'f>>;

fn split_all(function: &mut Function, find: Finder) {
    let mut room = MOST_GROUPS;
    function.rebuild(|builder, body| split_block(builder, body, find, &mut room));
}

fn split_block(builder: &mut Builder, block: Block, find: Finder, room: &mut usize) -> Block {
    builder.open_block(&[]);
    split_ops(builder, block.ops, &block.yields, find, room);
    builder.close_block(block.args, block.yields)
}

/// The values `needed` are used after the ops.
fn split_ops(builder: &mut Builder, ops: Vec<Op>, needed: &[Value], find: Finder, room: &mut usize) {
    let mut ops = VecDeque::from(ops);
    while !ops.is_empty() {
        if *room > 0
            && let Some(group) = find(ops.make_contiguous(), needed)
        {
            *room -= 1;
            let Sorted { before, within, after } = group.sort(ops.into());
            let mut needed_later = needed.to_vec();
            for op in within.iter().chain(&after) {
                op.for_each_use(&mut |value| needed_later.push(value));
            }
            split_ops(builder, before, &needed_later, find, room);
            group.emit(builder, within);
            ops = after.into();
            continue;
        }
        let mut op = ops.pop_front().expect("there is one left");
        if matches!(op.kind, OpKind::For(_)) {
            op.region = op.region.map(|body| split_block(builder, body, find, room));
        }
        builder.keep(op);
    }
}
