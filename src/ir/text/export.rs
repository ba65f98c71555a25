//! IR to nodes. Values are numbered in order of appearance, so equal programs print alike.

use cranelift_entity::{EntityRef, SecondaryMap};

use super::{Definition, Node, Region, TypeName};
use crate::ir::{Block, Check, Function, Op, OpKind, Sugar, Type, Value};
use crate::scalar::{Formula, NodeKind, Term};

struct Exporter<'a> {
    function: &'a Function,
    names: SecondaryMap<Value, String>,
    next_number: usize,
}

pub(super) fn function(function: &Function) -> Node {
    let mut exporter = Exporter { function, names: SecondaryMap::new(), next_number: 0 };
    for (&arg, name) in function.body.args.iter().zip(&function.params) {
        exporter.names[arg] = format!("%{name}");
    }
    if let Some(&token) = function.body.args.get(function.params.len()) {
        exporter.names[token] = format!("%{}", Check::TOKEN_NAME);
    }
    let mut attributes = vec![format!("@{}", function.name)];
    for ((name, ty), default) in function.params.iter().zip(function.param_types()).zip(&function.defaults) {
        attributes.extend(default.map(|word| format!("%{name}={}", ty.ring.show(word))));
    }
    let results = function.results.iter().zip(function.result_types());
    Node {
        op: format!("{}.func", function.level.name()),
        attributes,
        results: results.map(|(name, ty)| exporter.definition(name.clone(), ty)).collect(),
        regions: vec![exporter.block(&function.body, "return")],
        span: function.span,
        ..Node::default()
    }
}

impl Exporter<'_> {
    fn fresh_name(&mut self) -> String {
        self.next_number += 1;
        format!("%{}", self.next_number - 1)
    }

    fn definition(&self, name: String, ty: Type) -> Definition {
        let [rows, cols] = ty.shape().map(|dim| self.function.dims.name(dim).to_string());
        Definition { name, ty: TypeName { rows, cols, semiring: ty.ring.to_string() } }
    }

    fn define(&mut self, values: &[Value]) -> Vec<Definition> {
        let define = |&value: &Value| {
            if self.names[value].is_empty() {
                self.names[value] = self.fresh_name();
            }
            self.definition(self.names[value].clone(), self.function.types[value])
        };
        values.iter().map(define).collect()
    }

    fn names(&self, values: &[Value]) -> Vec<String> {
        values.iter().map(|&value| self.names[value].clone()).collect()
    }

    fn block(&mut self, block: &Block, end: &str) -> Region {
        let args = self.define(&block.args);
        let mut ops: Vec<Node> = block.ops.iter().map(|op| self.op(op)).collect();
        let op = format!("{}.{end}", self.function.level.name());
        ops.push(Node { op, operands: self.names(&block.yields), ..Node::default() });
        Region { args, ops }
    }

    fn op(&mut self, op: &Op) -> Node {
        let results = self.define(&op.results);
        let mut regions: Vec<Region> = op.kind.formulas().into_iter().map(|f| self.formula(f)).collect();
        regions.extend(op.region.as_ref().map(|region| self.block(region, "yield")));
        let name = op.kind.full_name(self.function.level);
        let attributes = self.attributes(op);
        Node { op: name, attributes, operands: self.names(&op.operands), results, regions, span: op.span }
    }

    fn attributes(&self, op: &Op) -> Vec<String> {
        let flag = |is_set: bool, name: &str| Vec::from_iter(is_set.then(|| name.to_string()));
        let size = |dim| self.function.dims.name(dim).to_string();
        let owned = |words: Vec<&str>| words.into_iter().map(String::from).collect();
        match &op.kind {
            OpKind::Sugar(Sugar::Mask { complement }) => flag(*complement, "complement"),
            OpKind::Sugar(sugar) => Vec::from_iter(sugar.callee().map(|name| format!("@{name}"))),
            OpKind::Constant(value) => vec![self.function.types[op.results[0]].ring.show(*value)],
            OpKind::Size(dim) => vec![size(*dim)],
            OpKind::Check(check) => {
                vec![check.keyword().to_string(), serde_json::Value::from(&*check.text).to_string()]
            }
            OpKind::For(form) => {
                let over = Vec::from_iter(form.trips.dim().map(|dim| format!("over={}", size(dim))));
                [over, flag(form.until, "until"), flag(form.fixpoint, "fixpoint")].concat()
            }
            OpKind::Kernel(kernel) => owned(kernel.details().attributes),
            OpKind::Scheduled(schedule) => owned(schedule.details().attributes),
            OpKind::Split(split) => [
                vec![format!("over={}", size(split.dim))],
                owned(split.gathers.iter().map(Into::into).collect()),
            ]
            .concat(),
            OpKind::Triu
            | OpKind::Reduce(_)
            | OpKind::Broadcast
            | OpKind::Transpose
            | OpKind::Ones
            | OpKind::Diag
            | OpKind::MatMul
            | OpKind::Apply(_)
            | OpKind::PickAny
            | OpKind::Pointers
            | OpKind::Tril => vec![],
        }
    }

    fn formula(&mut self, formula: &Formula) -> Region {
        let mut region = Region { args: Vec::new(), ops: Vec::new() };
        let mut names: Vec<String> = Vec::new();
        let named =
            |names: &[String], terms: &[Term]| terms.iter().map(|t| names[t.index()].clone()).collect();
        for node in formula.nodes() {
            let name = self.fresh_name();
            names.push(name.clone());
            let result = self.definition(name, Type::scalar(node.ring));
            let (op, attributes, regions) = match &node.kind {
                NodeKind::Param(_) => {
                    region.args.push(result);
                    continue;
                }
                NodeKind::Constant(value) => ("constant", vec![node.ring.show(*value)], vec![]),
                NodeKind::Op(op) => (op.name(), vec![], vec![]),
                NodeKind::Loop { body, result } => {
                    ("for", vec![result.to_string()], vec![self.formula(body)])
                }
            };
            let op = format!("scalar.{op}");
            let operands = named(&names, &node.operands);
            region.ops.push(Node {
                op,
                attributes,
                operands,
                results: vec![result],
                regions,
                ..Node::default()
            });
        }
        let operands = named(&names, formula.results());
        region.ops.push(Node { op: "scalar.yield".to_string(), operands, ..Node::default() });
        region
    }
}
