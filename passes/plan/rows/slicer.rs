//! Copies ops as they are for one part of the rows.

use rustc_hash::FxHashMap;

use super::needs::Axis;
use super::tracker::Tracker;
use crate::ir::{Builder, Kernel, LoopView, Op, OpKind, Type, Value};
use crate::scalar::Formula;
use crate::semiring::Semiring;

/// A value from outside, of which each part takes its own.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Source {
    Value(Value, Axis),
    /// The numbers of the part's rows, which `tril` needs.
    Positions,
}

pub(super) struct Slicer<'a> {
    tracker: &'a Tracker<'a>,
    sources: Vec<Source>,
    parts: FxHashMap<Source, Value>,
    copies: FxHashMap<Value, Value>,
}

impl<'a> Slicer<'a> {
    pub fn new(tracker: &'a Tracker<'a>, ops: &[Op]) -> Slicer<'a> {
        let mut slicer = Slicer {
            tracker,
            sources: Vec::new(),
            parts: FxHashMap::default(),
            copies: FxHashMap::default(),
        };
        for op in ops {
            slicer.list_sources(op);
        }
        slicer
    }

    fn list_sources(&mut self, op: &Op) {
        let Some(needs) = self.tracker.needs.get(&op.results[0]) else { return };
        let mut wanted: Vec<(Value, Option<Axis>)> =
            op.operands.iter().copied().zip(needs.iter().copied()).collect();
        if let Some(view) = op.as_loop() {
            wanted.extend(
                view.nexts.iter().zip(view.states).map(|(&next, &state)| (next, self.tracker.axis(state))),
            );
            for inner in &view.body.ops {
                self.list_sources(inner);
            }
        }
        let is_from_outside = |value: Value| {
            !self.tracker.shares.contains_key(&value) && self.tracker.facts.constant(value).is_none()
        };
        let values = wanted.into_iter().filter(|&(value, _)| is_from_outside(value));
        let sources = values.filter_map(|(value, need)| Some(Source::Value(value, need?)));
        for source in sources.chain((op.kind == OpKind::Tril).then_some(Source::Positions)) {
            if !self.sources.contains(&source) {
                self.sources.push(source);
            }
        }
    }

    /// The values whose rows the parts take.
    pub fn operands(&self, builder: &mut Builder) -> Vec<Value> {
        let operand = |&source: &Source| match source {
            Source::Value(value, axis) => builder.transpose_if(axis == Axis::Cols, value),
            Source::Positions => {
                builder.typed(Kernel::Positions, &[], Type::column(self.tracker.dim, Semiring::Int))
            }
        };
        self.sources.iter().map(operand).collect()
    }

    /// `args` are one part's rows of the [`Self::operands`].
    pub fn take_parts(&mut self, builder: &mut Builder, args: &[Value]) {
        for (&source, &arg) in self.sources.iter().zip(args) {
            let is_of_columns = matches!(source, Source::Value(_, Axis::Cols));
            self.parts.insert(source, builder.transpose_if(is_of_columns, arg));
        }
    }

    pub fn copy_of(&self, value: Value) -> Value {
        self.copies.get(&value).copied().unwrap_or(value)
    }

    fn part_type(&self, value: Value, axis: Option<Axis>) -> Type {
        let ty = self.tracker.facts.ty(value);
        axis.map_or(ty, |axis| axis.part_of(ty, self.tracker.parts.extent()))
    }

    fn operand(&self, builder: &mut Builder, value: Value, need: Option<Axis>) -> Value {
        let Some(axis) = need.filter(|_| !self.tracker.shares.contains_key(&value)) else {
            return self.copy_of(value);
        };
        match self.tracker.facts.constant(value) {
            Some(word) => builder.constant(self.part_type(value, need), word),
            None => self.parts[&Source::Value(value, axis)],
        }
    }

    pub fn copy_ops(&mut self, builder: &mut Builder, ops: &[Op]) {
        for op in ops {
            builder.span = op.span;
            let needs = self.tracker.needs.get(&op.results[0]);
            let need = |at: usize| needs.and_then(|needs| needs[at]);
            let operands: Vec<Value> = op
                .operands
                .iter()
                .enumerate()
                .map(|(at, &operand)| self.operand(builder, operand, need(at)))
                .collect();
            let axis = self.tracker.axis(op.results[0]);
            let ty = self.part_type(op.results[0], axis);
            let results = match (op.as_loop(), &op.kind) {
                (Some(view), _) => self.copy_loop(builder, view, &operands),
                (None, OpKind::Tril) if let Some(axis) = axis => {
                    vec![self.lower_triangle(builder, operands[0], axis)]
                }
                (None, kind) => vec![builder.typed(kind.clone(), &operands, ty)],
            };
            self.copies.extend(op.results.iter().copied().zip(results));
        }
    }

    fn copy_loop(&mut self, builder: &mut Builder, view: LoopView, operands: &[Value]) -> Vec<Value> {
        let (range, inits) = operands.split_at(view.range.len());
        builder.repeat(view.form, range, None, inits, |builder, states| {
            self.copies.extend(view.states.iter().copied().zip(states.iter().copied()));
            self.copy_ops(builder, &view.body.ops);
            let nexts = view.nexts.iter().zip(view.states);
            let nexts = nexts.map(|(&next, &state)| self.operand(builder, next, self.tracker.axis(state)));
            nexts.chain(view.exit.map(|exit| self.copy_of(exit))).collect()
        })
    }

    /// `tril` of a part, whose positions along `axis` are not counted from the start of the whole.
    fn lower_triangle(&self, builder: &mut Builder, part: Value, axis: Axis) -> Value {
        let ty = builder.ty(part);
        let own = self.parts[&Source::Positions];
        let other = builder.typed(Kernel::Positions, &[], Type::column(axis.flipped().of(ty), Semiring::Int));
        let [rows, cols] = if axis == Axis::Rows { [own, other] } else { [other, own] };
        let cols = builder.transpose(cols);
        builder.apply(Formula::below_diagonal(ty.ring), &[rows, cols, part], ty)
    }
}
