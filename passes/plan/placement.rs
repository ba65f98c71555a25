//! Moves ops to where they cost least.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use crate::ir::{Block, Function, Kernel, Op, OpKind, Value};

/// Moves an op that only a fallback needs into that fallback, where it seldom runs.
pub(super) fn sink_into_fallbacks(function: &mut Function) {
    sink(&mut function.body);
}

/// Who needs a value.
#[derive(Clone, Copy, PartialEq)]
enum User {
    /// Only the fallback of the op at this position among those that stay.
    Fallback(usize),
    Block,
}

#[derive(Default)]
struct Users(FxHashMap<Value, User>);

impl Users {
    fn note(&mut self, value: Value, user: User) {
        let known = self.0.entry(value).or_insert(user);
        if *known != user {
            *known = User::Block;
        }
    }

    /// Who needs the results of `op`.
    fn of(&self, op: &Op) -> User {
        let mut users = op.results.iter().filter_map(|result| self.0.get(result).copied());
        match users.next() {
            Some(first) if users.all(|other| other == first) => first,
            _ => User::Block,
        }
    }
}

/// An op that stays in its block, with those that move into its region, last first.
struct Staying {
    op: Op,
    sunk: Vec<Op>,
}

fn sink(block: &mut Block) {
    let mut users = Users::default();
    for &value in &block.yields {
        users.note(value, User::Block);
    }
    let mut staying: Vec<Staying> = Vec::new();
    for op in std::mem::take(&mut block.ops).into_iter().rev() {
        if let user @ User::Fallback(at) = users.of(&op) {
            op.for_each_use(&mut |value| users.note(value, user));
            staying[at].sunk.push(op);
            continue;
        }
        for &operand in &op.operands {
            users.note(operand, User::Block);
        }
        if let Some(region) = &op.region {
            let is_fallback = matches!(op.kind, OpKind::Scheduled(_));
            let user = if is_fallback { User::Fallback(staying.len()) } else { User::Block };
            region.for_each_use(&mut |value| users.note(value, user));
        }
        staying.push(Staying { op, sunk: Vec::new() });
    }
    for Staying { mut op, sunk } in staying.into_iter().rev() {
        if let Some(region) = &mut op.region {
            region.ops.splice(..0, sunk.into_iter().rev());
            sink(region);
        }
        block.ops.push(op);
    }
}

/// Moves the maps that only give a loop's next state to the end of its body. The old state has then
/// had its other uses, and can be updated in place.
pub(super) fn update_states_last(function: &mut Function) {
    let uses = function.use_counts();
    reorder(&mut function.body, &uses);
}

fn reorder(block: &mut Block, uses: &SecondaryMap<Value, u32>) {
    for body in block.ops.iter_mut().filter_map(|op| op.region.as_mut()) {
        let old_states: FxHashMap<Value, Value> =
            body.yields.iter().copied().zip(body.args.iter().copied()).collect();
        let is_update = |op: &Op| {
            matches!(op.kind, OpKind::Kernel(Kernel::Map(_)))
                && uses[op.results[0]] == 1
                && old_states.get(&op.results[0]).is_some_and(|old| op.operands.contains(old))
        };
        let (updates, mut others): (Vec<Op>, Vec<Op>) = body.ops.drain(..).partition(is_update);
        others.extend(updates);
        body.ops = others;
        reorder(body, uses);
    }
}
