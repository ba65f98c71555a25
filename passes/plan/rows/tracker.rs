//! Follows a division into parts from op to op, and through loops.

use rustc_hash::{FxHashMap, FxHashSet};

use super::facts::Facts;
use super::needs::{self, Axis, Needs};
use super::rest::{self, Ending};
use crate::diagnostic::Span;
use crate::ir::{Dim, LoopView, Op, OpKind, Parts, Value};
use crate::semiring::Semiring;

/// The states that are tried as the first to be divided. Each try takes walks over the body.
const MOST_SEEDS: usize = 4;

/// Loops within so many others are not looked into, since each walk over a body walks over those.
const MOST_DEPTH: usize = 3;

/// What one part has of a value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Share {
    /// Its own rows or columns.
    Part(Axis),
    /// Its term of a sum over all parts.
    Term,
}

#[derive(Clone)]
pub(super) struct Tracker<'f> {
    pub facts: &'f Facts<'f>,
    pub parts: Parts,
    /// The size that is divided.
    pub dim: Dim,
    /// Any other value is the same for all parts.
    pub shares: FxHashMap<Value, Share>,
    /// By the first result of each op that has a share.
    pub needs: FxHashMap<Value, Needs>,
    /// The values within loops that are the same for all parts. They are scalars.
    local: FxHashSet<Value>,
    /// Whether a matrix that is the same for all parts multiplies one that is divided, within a loop.
    multiplies: bool,
    /// The results that are the same for all rows only once the last row has ended.
    pub after_last_round: Vec<Value>,
}

impl<'f> Tracker<'f> {
    fn new(facts: &'f Facts, parts: Parts, dim: Dim) -> Tracker<'f> {
        Tracker {
            facts,
            parts,
            dim,
            shares: FxHashMap::default(),
            needs: FxHashMap::default(),
            local: FxHashSet::default(),
            multiplies: false,
            after_last_round: Vec::new(),
        }
    }

    /// The division of a loop, if it has one that keeps a product's rows apart.
    pub fn of_loop(facts: &'f Facts, op: &Op) -> Option<Tracker<'f>> {
        let view = op.as_repetition()?;
        let matrices = view.states.iter().copied().filter(|&state| facts.ty(state).is_matrix());
        for state in matrices.take(MOST_SEEDS) {
            for axis in [Axis::Rows, Axis::Cols] {
                let mut tracker = Tracker::new(facts, Parts::EachRow, axis.of(facts.ty(state)));
                tracker.shares.insert(state, Share::Part(axis));
                if tracker.follow_loop(op, 0).is_some() && tracker.multiplies {
                    return Some(tracker);
                }
            }
        }
        None
    }

    /// The place of the op of a loop's body that ends the last hope of dividing its matrices, if one does.
    pub fn first_tie(facts: &'f Facts, view: LoopView) -> Option<Span> {
        let matrices = view.states.iter().copied().filter(|&state| facts.ty(state).is_matrix());
        let first = facts.ty(matrices.clone().next()?);
        let tie = |axis: Axis| {
            let mut tracker = Tracker::new(facts, Parts::EachRow, axis.of(first));
            tracker.shares.extend(matrices.clone().map(|state| (state, Share::Part(axis))));
            // A sum over all rows may be only the loop's exit, and regions are not looked into.
            let is_plain = |op: &Op| op.region.is_none() && !facts.ty(op.results[0]).is_scalar();
            let mut ops = view.body.ops.iter();
            ops.position(|op| is_plain(op) && tracker.uses_share(op) && tracker.follow_part(op).is_none())
        };
        Some(view.body.ops[tie(Axis::Rows)?.max(tie(Axis::Cols)?)].span)
    }

    /// The division of a product of two matrices.
    pub fn of_product(facts: &'f Facts, op: &Op, axis: Axis) -> Option<Tracker<'f>> {
        let is_product = op.kind == OpKind::MatMul
            && op
                .operands
                .iter()
                .all(|&factor| facts.ty(factor).is_matrix() && facts.constant(factor).is_none());
        if !is_product {
            return None;
        }
        let mut tracker = Tracker::new(facts, Parts::EachBlock, axis.of(facts.ty(op.results[0])));
        tracker.shares.insert(op.results[0], Share::Part(axis));
        tracker.needs.insert(op.results[0], needs::of_part(facts, op, axis, Parts::EachBlock)?);
        Some(tracker)
    }

    pub fn axis(&self, value: Value) -> Option<Axis> {
        if let Some(&Share::Part(axis)) = self.shares.get(&value) { Some(axis) } else { None }
    }

    pub fn uses_share(&self, op: &Op) -> bool {
        let mut uses = false;
        op.for_each_use(&mut |value| uses |= self.shares.contains_key(&value));
        uses
    }

    /// Takes in an op after those that it has, if that keeps the parts apart or sums over them.
    pub fn follow(&mut self, op: &Op) -> bool {
        if op.region.is_none() {
            // The parts of a vector are better joined and then summed, and blocks would regroup a sum.
            let sums_matrix = op
                .operands
                .iter()
                .any(|&operand| self.facts.ty(operand).is_matrix() && self.axis(operand).is_some());
            let may_regroup = !self.facts.strict_fp || self.facts.ty(op.results[0]).ring != Semiring::Real;
            let may_sum = sums_matrix && (self.parts == Parts::EachRow || may_regroup);
            return self.follow_part(op).is_some() || (may_sum && self.follow_sum(op).is_some());
        }
        let mut further = self.clone();
        let follows = self.parts == Parts::EachRow
            && further.follow_loop(op, 0).is_some()
            && further.after_last_round.is_empty();
        if follows {
            *self = further;
        }
        follows
    }

    /// Whether a part can have what it `needs`. A value from outside can be divided in any way.
    fn can_give(&self, operands: &[Value], needs: &Needs) -> bool {
        operands.iter().zip(needs).all(|(&operand, &need)| match (self.shares.get(&operand), need) {
            (Some(&share), _) => Some(share) == need.map(Share::Part),
            (None, Some(axis)) => {
                !self.local.contains(&operand) && axis.of(self.facts.ty(operand)) == self.dim
            }
            (None, None) => true,
        })
    }

    fn follow_part(&mut self, op: &Op) -> Option<()> {
        let result = *op.results.first()?;
        let (axis, needs) = [Axis::Rows, Axis::Cols].into_iter().find_map(|axis| {
            let needs = needs::of_part(self.facts, op, axis, self.parts)?;
            (axis.of(self.facts.ty(result)) == self.dim && self.can_give(&op.operands, &needs))
                .then_some((axis, needs))
        })?;
        self.shares.insert(result, Share::Part(axis));
        self.needs.insert(result, needs);
        Some(())
    }

    fn follow_sum(&mut self, op: &Op) -> Option<()> {
        let needs = needs::of_term(self.facts, op).filter(|needs| self.can_give(&op.operands, needs))?;
        self.shares.insert(op.results[0], Share::Term);
        self.needs.insert(op.results[0], needs);
        Some(())
    }

    fn follow_loop(&mut self, op: &Op, depth: usize) -> Option<()> {
        let view = op.as_loop().filter(|view| view.states.len() == op.results.len() && depth < MOST_DEPTH)?;
        if view.range.iter().any(|value| self.shares.contains_key(value)) {
            return None;
        }
        let ending = Ending::of(self.facts, view);
        self.divide_states(view)?;
        // A state is divided if its next value is, which may in turn divide more.
        loop {
            let mut tried = self.clone();
            tried.follow_body(view, ending.as_ref(), depth, false)?;
            let before = self.shares.len();
            for (&state, &next) in view.states.iter().zip(view.nexts) {
                if let Some(axis) = tried.axis(next) {
                    self.shares.entry(state).or_insert(Share::Part(axis));
                }
            }
            if self.shares.len() == before {
                break;
            }
        }
        self.follow_body(view, ending.as_ref(), depth, true)?;

        let needs: Needs = view.states.iter().map(|&state| self.axis(state)).collect();
        let is_shared_scalar =
            |(&state, need): (&Value, &Option<Axis>)| need.is_some() || self.facts.ty(state).is_scalar();
        if !self.can_give(view.inits, &needs)
            || !self.can_give(view.nexts, &needs)
            || !view.states.iter().zip(&needs).all(is_shared_scalar)
        {
            return None;
        }
        self.finish_loop(op, view, ending, depth)?;
        self.needs.insert(op.results[0], [vec![None; view.range.len()], needs].concat());
        Some(())
    }

    /// A state is divided as its first value is, which must not be a term.
    fn divide_states(&mut self, view: LoopView) -> Option<()> {
        for (&state, init) in view.states.iter().zip(view.inits) {
            let Some(&share) = self.shares.get(init) else { continue };
            if share == Share::Term {
                return None;
            }
            self.shares.insert(state, share);
        }
        Some(())
    }

    /// Unless it `is_final`, some states may yet turn out to be divided.
    fn follow_body(
        &mut self,
        view: LoopView,
        ending: Option<&Ending>,
        depth: usize,
        is_final: bool,
    ) -> Option<()> {
        if is_final {
            let shared = view.states.iter().filter(|state| !self.shares.contains_key(state));
            self.local.extend(shared.copied().collect::<Vec<_>>());
        }
        for op in &view.body.ops {
            if !self.uses_share(op) {
                if is_final {
                    self.keep_shared(op)?;
                }
            } else if op.region.is_some() {
                let is_followed = self.follow_loop(op, depth + 1).is_some();
                if is_final && !is_followed {
                    return None;
                }
            } else if self.follow_part(op).is_some() {
                self.multiplies |= op.kind == OpKind::MatMul
                    && op.operands.iter().all(|&factor| self.facts.ty(factor).is_matrix());
            } else if ending.is_some_and(|ending| ending.steps.contains(&op.results[0])) {
                self.follow_ending(op)?;
            } else {
                return None;
            }
        }
        Some(())
    }

    /// Every part would compute this op, so it must be a cheap one without effects.
    fn keep_shared(&mut self, op: &Op) -> Option<()> {
        let is_cheap = |op: &Op| {
            op.as_check().is_none()
                && op.results.iter().all(|&result| self.facts.ty(result).is_scalar())
                && op.operands.iter().all(|&operand| self.facts.ty(operand).is_scalar())
        };
        let has_costly_region =
            op.region.as_ref().is_some_and(|region| region.any_op(|inner| !is_cheap(inner)));
        if !is_cheap(op) || has_costly_region {
            return None;
        }
        self.local.extend(&op.results);
        Some(())
    }

    /// A step from the terms that end a loop to its exit flag. Each row takes it for its own terms.
    fn follow_ending(&mut self, op: &Op) -> Option<()> {
        if op.operands.iter().all(|&operand| self.axis(operand).is_none()) {
            self.shares.insert(op.results[0], Share::Term);
            self.needs.insert(op.results[0], vec![None; op.operands.len()]);
            return Some(());
        }
        self.follow_sum(op)
    }

    /// Gives the results their shares. If each row ends by itself, it must rest from then on.
    fn finish_loop(&mut self, op: &Op, view: LoopView, ending: Option<Ending>, depth: usize) -> Option<()> {
        let ends_by_row = view.exit.is_some_and(|exit| self.shares.contains_key(&exit));
        let mut kept_states = Vec::new();
        for (&result, &state) in op.results.iter().zip(view.states) {
            if let Some(axis) = self.axis(state) {
                self.shares.insert(result, Share::Part(axis));
                kept_states.extend(self.facts.is_used(result).then_some(state));
            } else if self.facts.round_counts.contains(&result) {
                self.shares.insert(result, Share::Term);
            } else if depth > 0 && !(ends_by_row && self.facts.is_used(result)) {
                self.local.insert(result);
            } else if self.facts.is_used(result) {
                self.after_last_round.push(result);
            }
        }
        let has_nested_count = depth > 0 && !self.after_last_round.is_empty();
        if has_nested_count {
            return None;
        }
        if ends_by_row && !rest::stays_at_rest(self.facts, view, &ending?, &kept_states) {
            return None;
        }
        Some(())
    }
}
