//! The chosen terms back into the function. Each is computed at its stage, which is the outermost
//! place where its leaves exist.

use rustc_hash::FxHashMap;

use super::cost::{Costs, Item};
use super::extract::Selection;
use super::facts::children_facts;
use super::import::Imported;
use super::language::{Head, Node};
use crate::diagnostic::Span;
use crate::ir::{Block, Builder, Function, Op, OpKind, Type, Value};
use crate::semiring::Semiring;

struct Emitter<'a> {
    imported: &'a mut Imported,
    selection: &'a Selection<'a>,
    /// The items of the stages to come.
    stages: std::vec::IntoIter<Vec<Item>>,
    spans: FxHashMap<Item, Span>,
    values: FxHashMap<Item, Value>,
}

pub(super) fn emit(function: &mut Function, imported: &mut Imported, selection: &Selection, roots: &[Item]) {
    let order = selection.in_order(roots);
    let mut stages = vec![Vec::new(); imported.frequencies.len()];
    for &item in &order {
        let class = selection.costs.class_of(item);
        stages[imported.egraph[class].data.stage].push(item);
    }
    let mut spans = written_spans(imported, selection.costs);
    // A term that the rules made up is attributed to the place of its user.
    for &item in order.iter().rev() {
        let span = *spans.entry(item).or_insert(function.span);
        for &need in &selection.way(item).needs {
            spans.entry(need).or_insert(span);
        }
    }
    let mut emitter =
        Emitter { imported, selection, stages: stages.into_iter(), spans, values: FxHashMap::default() };
    function.rebuild(|builder, body| emitter.block(builder, body));
}

/// The first place at which the program computes each item.
fn written_spans(imported: &Imported, costs: &Costs) -> FxHashMap<Item, Span> {
    let mut spans = FxHashMap::default();
    for &(class, span) in &imported.spans {
        let item = costs.in_full(&imported.egraph, class);
        spans.entry(item).or_insert(span);
        spans.entry(item.sampled()).or_insert(span);
    }
    spans
}

impl Emitter<'_> {
    /// The new values for these roots of the old function.
    fn roots(&self, values: &[Value]) -> Vec<Value> {
        let item = |value| self.selection.costs.in_full(&self.imported.egraph, self.imported.class(value));
        values.iter().map(|&value| self.values[&item(value)]).collect()
    }

    fn block(&mut self, builder: &mut Builder, block: Block) -> Block {
        builder.open_block(&[]);
        self.stage(builder);
        for op in block.ops {
            if op.region.is_none() && op.as_check().is_none() {
                continue;
            }
            let operands = self.roots(&op.operands);
            let region = op.region.map(|body| self.block(builder, body));
            builder.keep(Op { operands, region, ..op });
            self.stage(builder);
        }
        let yields = self.roots(&block.yields);
        builder.close_block(block.args, yields)
    }

    fn stage(&mut self, builder: &mut Builder) {
        for item in self.stages.next().expect("stages are met as they were imported") {
            let way = self.selection.way(item);
            let operands: Vec<Value> = way.needs.iter().map(|need| self.values[need]).collect();
            builder.span = self.spans[&item];
            let value = match &way.node {
                Some(node) => self.node(builder, node, &operands),
                None => operands[0],
            };
            self.values.insert(item, value);
        }
    }

    fn node(&mut self, builder: &mut Builder, node: &Node, operands: &[Value]) -> Value {
        let egraph = &mut self.imported.egraph;
        let children = children_facts(egraph, node);
        if let Some(formula) = egraph.analysis.formula(node.head, &children) {
            return builder.apply(formula, operands, builder.ty(operands[0]));
        }
        match node.head {
            Head::Leaf(value) => value,
            Head::Pin(_) => operands[0],
            Head::Constant(ty, word) => builder.constant(ty, word),
            Head::Pointers(cols) => {
                let ty = Type { rows: builder.ty(operands[0]).rows, cols, ring: Semiring::Bool };
                builder.typed(OpKind::Pointers, operands, ty)
            }
            head => builder.op(head.op_kind().expect("no other node is chosen"), operands),
        }
    }
}
