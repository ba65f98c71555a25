//! Builds ops, and rewrites functions one op at a time.

use cranelift_entity::{PrimaryMap, SecondaryMap};
use rustc_hash::FxHashMap;

use super::{Block, Function, Level, Op, OpKind, Type, Value};
use crate::diagnostic::Span;
use crate::semiring::Semiring;

/// How a value was made, for ops that have no region.
#[derive(Clone, Debug)]
pub(crate) struct Def {
    pub kind: OpKind,
    pub operands: Vec<Value>,
    pub span: Span,
}

pub(crate) struct Builder {
    pub level: Level,
    pub types: PrimaryMap<Value, Type>,
    /// The place that new ops are attributed to.
    pub span: Span,
    /// The blocks under construction, innermost last.
    open: Vec<Vec<Op>>,
    defs: SecondaryMap<Value, Option<Def>>,
    depths: SecondaryMap<Value, usize>,
    uses: SecondaryMap<Value, u32>,
    replacements: SecondaryMap<Value, Option<Value>>,
}

impl Function {
    /// Offers each op to `rule`, in order and a region's ops before their owner. The rule may build
    /// ops, and returns the values that replace the op's results, or `None` to keep it.
    pub fn rewrite(&mut self, mut rule: impl FnMut(&mut Builder, &Op) -> Option<Vec<Value>>) {
        self.rebuild(|builder, body| builder.rewrite_block(body, &mut rule));
    }

    /// Replaces the body with the one that `build` makes from it.
    pub fn rebuild(&mut self, build: impl FnOnce(&mut Builder, Block) -> Block) {
        let mut builder = Builder::new(self.level, self.span);
        builder.uses = self.use_counts();
        builder.types = std::mem::take(&mut self.types);
        self.body = build(&mut builder, std::mem::take(&mut self.body));
        self.types = builder.types;
    }
}

impl Builder {
    pub fn new(level: Level, span: Span) -> Builder {
        Builder {
            level,
            span,
            types: PrimaryMap::new(),
            open: Vec::new(),
            defs: SecondaryMap::new(),
            depths: SecondaryMap::new(),
            uses: SecondaryMap::new(),
            replacements: SecondaryMap::new(),
        }
    }

    pub fn ty(&self, value: Value) -> Type {
        self.types[value]
    }

    pub fn def(&self, value: Value) -> Option<&Def> {
        self.defs[value].as_ref()
    }

    /// The operands of the op that made `value`, if that is a `kind`.
    pub fn operands_of<const N: usize>(&self, kind: &OpKind, value: Value) -> Option<[Value; N]> {
        self.def(value).filter(|def| def.kind == *kind)?.operands.as_slice().try_into().ok()
    }

    /// How often `value` is used, counted before this rewrite began.
    pub fn uses(&self, value: Value) -> u32 {
        self.uses[value]
    }

    /// Whether `value` is defined in the block being built.
    pub fn is_local(&self, value: Value) -> bool {
        self.depths[value] == self.open.len()
    }

    /// Whether `value` is defined inside a region of the op being rewritten.
    pub fn is_nested(&self, value: Value) -> bool {
        self.depths[value] > self.open.len()
    }

    /// Opens a block, and returns its arguments.
    pub fn open_block(&mut self, args: &[Type]) -> Vec<Value> {
        self.open.push(Vec::new());
        args.iter().map(|&ty| self.new_value(ty)).collect()
    }

    pub fn close_block(&mut self, args: Vec<Value>, yields: Vec<Value>) -> Block {
        Block { args, ops: self.open.pop().expect("a block is open"), yields }
    }

    pub fn block(
        &mut self,
        args: &[Type],
        build: impl FnOnce(&mut Builder, &[Value]) -> Vec<Value>,
    ) -> Block {
        let args = self.open_block(args);
        let yields = build(self, &args);
        self.close_block(args, yields)
    }

    fn new_value(&mut self, ty: Type) -> Value {
        let value = self.types.push(ty);
        self.depths[value] = self.open.len();
        value
    }

    /// Appends an op whose results exist already.
    pub fn keep(&mut self, op: Op) {
        for &result in &op.results {
            self.depths[result] = self.open.len();
            self.defs[result] = op.region.is_none().then(|| Def {
                kind: op.kind.clone(),
                operands: op.operands.clone(),
                span: op.span,
            });
        }
        self.open.last_mut().expect("a block is open").push(op);
    }

    pub fn push(
        &mut self,
        kind: OpKind,
        operands: &[Value],
        results: &[Type],
        region: Option<Block>,
    ) -> Vec<Value> {
        let results: Vec<Value> = results.iter().map(|&ty| self.new_value(ty)).collect();
        self.keep(Op {
            kind,
            operands: operands.to_vec(),
            results: results.clone(),
            region,
            span: self.span,
        });
        results
    }

    pub fn typed(&mut self, kind: impl Into<OpKind>, operands: &[Value], ty: Type) -> Value {
        self.push(kind.into(), operands, &[ty], None)[0]
    }

    /// An op whose type follows from its operands.
    pub fn op(&mut self, kind: impl Into<OpKind>, operands: &[Value]) -> Value {
        let kind = kind.into();
        let types = self.types_of(operands);
        let ty = kind.result_type(&types, types[0]).expect("callers pass operands that the op takes");
        self.typed(kind, operands, ty)
    }

    pub fn types_of(&self, values: &[Value]) -> Vec<Type> {
        values.iter().map(|&value| self.ty(value)).collect()
    }

    pub fn rings_of(&self, values: &[Value]) -> Vec<Semiring> {
        values.iter().map(|&value| self.ty(value).ring).collect()
    }

    /// Copies a block of this function here, with `args` for its arguments. Returns its yields.
    pub fn inline(&mut self, block: &Block, args: &[Value]) -> Vec<Value> {
        let mut copies = block.args.iter().copied().zip(args.iter().copied()).collect();
        self.copy(block, &mut copies)
    }

    fn copy(&mut self, block: &Block, copies: &mut FxHashMap<Value, Value>) -> Vec<Value> {
        let renamed = |copies: &FxHashMap<Value, Value>, values: &[Value]| {
            values.iter().map(|value| *copies.get(value).unwrap_or(value)).collect::<Vec<_>>()
        };
        let outer_span = self.span;
        for op in &block.ops {
            let region = op.region.as_ref().map(|region| {
                self.block(&self.types_of(&region.args), |builder, args| {
                    copies.extend(region.args.iter().copied().zip(args.iter().copied()));
                    builder.copy(region, copies)
                })
            });
            self.span = op.span;
            let types = self.types_of(&op.results);
            let results = self.push(op.kind.clone(), &renamed(copies, &op.operands), &types, region);
            copies.extend(op.results.iter().copied().zip(results));
        }
        self.span = outer_span;
        renamed(copies, &block.yields)
    }

    /// In the rest of this rewrite, `new` stands for `old`.
    pub fn replace(&mut self, old: Value, new: Value) {
        if old != new {
            self.replacements[old] = Some(new);
            // A value that was made for this replacement has no use in the op that it replaces.
            self.uses[new] = self.uses[new].saturating_sub(1) + self.uses[old];
        }
    }

    /// See [`Function::rewrite`].
    pub fn rewrite_block(
        &mut self,
        block: Block,
        rule: &mut dyn FnMut(&mut Builder, &Op) -> Option<Vec<Value>>,
    ) -> Block {
        self.open.push(Vec::with_capacity(block.ops.len()));
        for &arg in &block.args {
            self.depths[arg] = self.open.len();
        }
        for mut op in block.ops {
            for operand in &mut op.operands {
                *operand = self.current(*operand);
            }
            op.region = op.region.map(|region| self.rewrite_block(region, rule));
            self.span = op.span;
            let Some(values) = rule(self, &op) else {
                self.keep(op);
                continue;
            };
            debug_assert!(values.len() >= op.results.len(), "a rule replaces every result");
            for (&old, new) in op.results.iter().zip(values) {
                self.replace(old, new);
            }
        }
        let yields = block.yields.iter().map(|&value| self.current(value)).collect();
        self.close_block(block.args, yields)
    }

    /// What stands for `value` now.
    fn current(&self, value: Value) -> Value {
        self.replacements[value].unwrap_or(value)
    }
}
