//! Inlining from the top down, so that each op is copied once, to its final place.
//!
//! A chain of calls may be as long as a program, so calls are kept on a stack in the heap. Only regions recurse.

use rustc_hash::FxHashMap;

use crate::ir::{Block, Builder, Dim, Function, Op, Type, Value, bind_sizes};

type Functions = FxHashMap<String, Function>;

/// The function `name` without calls. In `functions`, calls are the only sugar that is left.
pub(super) fn with_calls_inlined(functions: &Functions, name: &str) -> Function {
    let mut function = functions[name].clone();
    function.rewrite(|builder, op| {
        let callee = &functions[op.kind.callee()?];
        let mut scope = Scope::of_call(builder, callee, &op.operands);
        Some(copy_block(functions, builder, &mut scope, &callee.body))
    });
    function
}

/// What the values and the sizes of a callee stand for in the function that is being built.
struct Scope<'a> {
    callee: &'a Function,
    copies: FxHashMap<Value, Value>,
    size: Box<dyn Fn(Dim) -> Dim>,
}

impl<'a> Scope<'a> {
    fn of_call(builder: &Builder, callee: &'a Function, args: &[Value]) -> Scope<'a> {
        let size = bind_sizes(&callee.param_types(), &builder.types_of(args)).expect("it is verified");
        let mut scope = Scope { callee, copies: FxHashMap::default(), size: Box::new(size) };
        scope.bind(&callee.body.args, args);
        scope
    }

    fn bind(&mut self, values: &[Value], copies: &[Value]) {
        self.copies.extend(values.iter().copied().zip(copies.iter().copied()));
    }

    fn copies_of(&self, values: &[Value]) -> Vec<Value> {
        values.iter().map(|value| self.copies[value]).collect()
    }

    fn types_of(&self, values: &[Value]) -> Vec<Type> {
        values.iter().map(|&value| self.callee.types[value].map_sizes(&self.size)).collect()
    }
}

/// A call whose callee is being copied.
struct Frame<'a> {
    call: &'a Op,
    scope: Scope<'a>,
    /// The caller's ops after the call.
    rest: std::slice::Iter<'a, Op>,
}

/// Copies a `block` of the callee of `outer`, with its calls inlined. Returns the copies of its yields.
fn copy_block<'a>(
    functions: &'a Functions,
    builder: &mut Builder,
    outer: &mut Scope<'a>,
    block: &'a Block,
) -> Vec<Value> {
    let mut frames: Vec<Frame> = Vec::new();
    let mut ops = block.ops.iter();
    loop {
        let Some(op) = ops.next() else {
            let Some(Frame { call, scope, rest }) = frames.pop() else {
                return outer.copies_of(&block.yields);
            };
            let results = scope.copies_of(&scope.callee.body.yields);
            innermost(&mut frames, outer).bind(&call.results, &results);
            ops = rest;
            continue;
        };
        let scope = innermost(&mut frames, outer);
        let Some(name) = op.kind.callee() else {
            copy_op(functions, builder, scope, op);
            continue;
        };
        let callee = &functions[name];
        let scope = Scope::of_call(builder, callee, &scope.copies_of(&op.operands));
        frames.push(Frame { call: op, scope, rest: ops });
        ops = callee.body.ops.iter();
    }
}

fn innermost<'a, 'b>(frames: &'b mut [Frame<'a>], outer: &'b mut Scope<'a>) -> &'b mut Scope<'a> {
    frames.last_mut().map_or(outer, |frame| &mut frame.scope)
}

fn copy_op<'a>(functions: &'a Functions, builder: &mut Builder, scope: &mut Scope<'a>, op: &'a Op) {
    let region = op.region.as_ref().map(|region| {
        builder.block(&scope.types_of(&region.args), |builder, args| {
            scope.bind(&region.args, args);
            copy_block(functions, builder, scope, region)
        })
    });
    let mut kind = op.kind.clone();
    if let Some(dim) = kind.dim_mut() {
        *dim = (scope.size)(*dim);
    }
    builder.span = op.span;
    let results = builder.push(kind, &scope.copies_of(&op.operands), &scope.types_of(&op.results), region);
    scope.bind(&op.results, &results);
}
