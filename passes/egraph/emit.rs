//! The chosen terms back into the function. Each is computed at its stage, which is the outermost
//! place where its leaves exist.

use rustc_hash::FxHashMap;

use super::cost::{Costs, Item};
use super::extract::Selection;
use super::facts::children_facts;
use super::import::Imported;
use super::language::Head;
use crate::diagnostic::Span;
use crate::ir::{Block, Builder, Function, Op, Value};

struct Emitter<'a> {
    imported: &'a mut Imported,
    costs: &'a Costs,
    selection: &'a Selection<'a>,
    /// The items of the stages to come, the next one last.
    stages: Vec<Vec<Item>>,
    spans: FxHashMap<Item, Span>,
    values: FxHashMap<Item, Value>,
}

pub(super) fn emit(
    function: &mut Function,
    imported: &mut Imported,
    costs: &Costs,
    selection: &Selection,
    roots: &[Item],
) {
    let order = selection.in_order(roots);
    let mut stages = vec![Vec::new(); imported.frequencies.len()];
    order.iter().for_each(|&item| stages[imported.egraph[costs.classes[item / 2]].data.stage].push(item));
    stages.reverse();

    // A term that the rules made up is attributed to the place of its user.
    let known =
        imported.spans.iter().rev().map(|&(class, span)| (costs.in_full(&imported.egraph, class), span));
    let mut spans: FxHashMap<Item, Span> =
        known.flat_map(|(item, span)| [(item, span), (item + 1, span)]).collect();
    for &item in order.iter().rev() {
        let span = *spans.entry(item).or_insert(function.span);
        selection.way(item).needs.iter().for_each(|&need| _ = spans.entry(need).or_insert(span));
    }
    let mut emitter = Emitter { imported, costs, selection, stages, spans, values: FxHashMap::default() };
    function.rebuild(|builder, body| emitter.block(builder, body));
}

impl Emitter<'_> {
    fn roots(&self, values: &[Value]) -> Vec<Value> {
        let item = |value| self.costs.in_full(&self.imported.egraph, self.imported.class(value));
        values.iter().map(|&value| self.values[&item(value)]).collect()
    }

    fn block(&mut self, builder: &mut Builder, block: Block) -> Block {
        builder.open_block(&[]);
        self.stage(builder);
        for op in block.ops {
            let Some(body) = op.region else { continue };
            let (operands, region) = (self.roots(&op.operands), Some(self.block(builder, body)));
            builder.keep(Op { operands, region, ..op });
            self.stage(builder);
        }
        let yields = self.roots(&block.yields);
        builder.close_block(block.args, yields)
    }

    fn stage(&mut self, builder: &mut Builder) {
        for item in self.stages.pop().expect("stages are met as they were imported") {
            let (way, egraph) = (self.selection.way(item), &mut self.imported.egraph);
            let operands: Vec<Value> = way.needs.iter().map(|need| self.values[need]).collect();
            builder.span = self.spans[&item];
            let value = match way.node.as_ref().map(|node| (node, node.head)) {
                None => operands[0],
                Some((_, Head::Leaf(value))) => value,
                Some((_, Head::Constant(ty, word))) => builder.constant(ty, word),
                Some((node, head)) => {
                    let children = children_facts(egraph, node);
                    match egraph.analysis.formula(head, &children) {
                        Some(formula) => builder.apply(formula, &operands, builder.ty(operands[0])),
                        None => builder.op(head.op_kind().expect("no other node is chosen"), &operands),
                    }
                }
            };
            self.values.insert(item, value);
        }
    }
}
