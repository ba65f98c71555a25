//! The ops that run on parts together, and the op that takes their place.

use rustc_hash::FxHashSet;

use super::needs::Axis;
use super::slicer::Slicer;
use super::tracker::{Share, Tracker};
use crate::ir::{Block, Builder, Gather, Kernel, Op, OpKind, Parts, Split, Type, Value};
use crate::scalar::Formula;

/// Where an op goes, of those from the group's first on.
#[derive(Clone, Copy, PartialEq)]
enum Place {
    /// The group needs it, and it needs nothing of the group.
    Before,
    Within,
    After,
}

#[derive(Default)]
pub(super) struct Sorted {
    pub before: Vec<Op>,
    pub within: Vec<Op>,
    pub after: Vec<Op>,
}

pub(super) struct Group<'f> {
    tracker: Tracker<'f>,
    places: Vec<Place>,
    /// Its values that are needed after it.
    roots: Vec<Value>,
}

impl<'f> Group<'f> {
    /// `tracker` has taken in the first of `ops`. It takes all later ones that it can.
    pub fn grow(mut tracker: Tracker<'f>, ops: &[Op], yields: &[Value]) -> Option<Group<'f>> {
        if !tracker.after_last_round.is_empty() {
            return None;
        }
        let mut places = vec![Place::Within];
        // The values that are there only once all parts have ended.
        let mut finished: FxHashSet<Value> = FxHashSet::default();
        let mut roots = Vec::new();
        for (at, op) in ops.iter().enumerate() {
            if at > 0 {
                let mut needs_all_parts = false;
                op.for_each_use(&mut |value| needs_all_parts |= finished.contains(&value));
                places.push(if !needs_all_parts && !tracker.uses_share(op) {
                    Place::Before
                } else if !needs_all_parts && tracker.follow(op) {
                    Place::Within
                } else {
                    Place::After
                });
            }
            let is_after = places[at] == Place::After;
            finished.extend(
                op.results
                    .iter()
                    .filter(|result| is_after || tracker.shares.get(result) == Some(&Share::Term)),
            );
            if is_after {
                op.for_each_use(&mut |value| roots.push(value));
            }
        }
        leave_unneeded_for_later(ops, &mut places);
        roots.extend(yields);
        roots.retain(|root| tracker.shares.contains_key(root));
        roots.sort();
        roots.dedup();
        (!roots.is_empty()).then_some(Group { tracker, places, roots })
    }

    /// Whether all of `value`, or of its transpose, is needed after the group.
    pub fn stores(&self, value: Value) -> bool {
        let untransposed = |mut root: Value| {
            while let Some(op) = self.tracker.facts.def(root).filter(|op| op.kind == OpKind::Transpose) {
                root = op.operands[0];
            }
            root
        };
        self.roots.iter().any(|&root| untransposed(root) == value)
    }

    /// The `ops` that it was grown from, by where they go.
    pub fn sort(&self, ops: Vec<Op>) -> Sorted {
        let mut sorted = Sorted::default();
        for (op, place) in ops.into_iter().zip(&self.places) {
            match place {
                Place::Before => sorted.before.push(op),
                Place::Within => sorted.within.push(op),
                Place::After => sorted.after.push(op),
            }
        }
        sorted
    }

    /// Builds what stands for the ops `within` it.
    pub fn emit(self, builder: &mut Builder, within: Vec<Op>) {
        let span = within[0].span;
        builder.span = span;
        let mut results = self.split(builder, &within);
        let declined = (self.tracker.parts == Parts::EachRow).then(|| results.pop()).flatten();
        for (result, &root) in results.iter_mut().zip(&self.roots) {
            *result = builder.transpose_if(self.tracker.axis(root) == Some(Axis::Cols), *result);
        }

        if let Some(declined) = declined {
            let whole = Block { args: Vec::new(), ops: within, yields: self.roots.clone() };
            results = builder.branch(declined, &results, |builder, _| builder.inline(&whole, &[]));
        }
        // The later ops still name the roots.
        for (&root, result) in self.roots.iter().zip(results) {
            let kind = Kernel::Map(Formula::identity(builder.ty(root).ring)).into();
            builder.keep(Op { kind, operands: vec![result], results: vec![root], region: None, span });
        }
    }

    /// The op that runs the group's ops on parts.
    fn split(&self, builder: &mut Builder, ops: &[Op]) -> Vec<Value> {
        let tracker = &self.tracker;
        let mut slicer = Slicer::new(tracker, ops);
        let mut operands = slicer.operands(builder);
        let arg_types: Vec<Type> = builder
            .types_of(&operands)
            .into_iter()
            .map(|ty| Axis::Rows.part_of(ty, tracker.parts.extent()))
            .collect();
        if tracker.parts == Parts::EachBlock {
            let is_by_columns = tracker.axis(ops[0].results[0]) == Some(Axis::Cols);
            let whole_factor = ops[0].operands[usize::from(!is_by_columns)];
            operands.insert(0, builder.transpose_if(is_by_columns, whole_factor));
        }

        let span = builder.span;
        let region = builder.block(&arg_types, |builder, args| {
            slicer.take_parts(builder, args);
            slicer.copy_ops(builder, ops);
            let as_rows = |&root: &Value| {
                builder.transpose_if(tracker.axis(root) == Some(Axis::Cols), slicer.copy_of(root))
            };
            self.roots.iter().map(as_rows).collect()
        });
        builder.span = span;
        let gather = |&root: &Value| if tracker.axis(root).is_some() { Gather::Stack } else { Gather::Sum };
        let split = Split {
            parts: tracker.parts,
            dim: tracker.dim,
            gathers: self.roots.iter().map(gather).collect(),
        };
        let types = split.result_types(&builder.types_of(&region.yields));
        builder.push(OpKind::Split(split), &operands, &types, Some(region))
    }
}

/// An op that has nothing to do with a group stays after it, and so next to the ops that use it.
fn leave_unneeded_for_later(ops: &[Op], places: &mut [Place]) {
    let mut needed: FxHashSet<Value> = FxHashSet::default();
    for (op, place) in ops.iter().zip(places).rev() {
        if *place == Place::Before && !op.results.iter().any(|result| needed.contains(result)) {
            *place = Place::After;
        }
        if *place != Place::After {
            op.for_each_use(&mut |value| needed.extend([value]));
        }
    }
}
