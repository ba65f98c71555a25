//! Fusing pointwise ops: one formula is built over the values at the edge of a group of them.

use cranelift_entity::{EntityRef, SecondaryMap};
use rustc_hash::FxHashMap;

use crate::ir::{Block, Builder, Function, OpKind, Type, Value};
use crate::scalar::{Formula, FormulaBuilder, NodeKind, Term};

/// The most scalar ops in a fused formula, so that its registers stay in cache and fusing is linear.
pub(super) const MOST_FUSED: usize = 96;

#[derive(Default)]
pub(super) struct Fusion {
    pub formula: FormulaBuilder,
    terms: FxHashMap<Value, Term>,
    leaves: Vec<(Value, Term)>,
}

impl Fusion {
    /// The term for `value`: what it was bound to, its constant, or a parameter.
    pub fn term(&mut self, builder: &Builder, value: Value) -> Term {
        if let Some(&term) = self.terms.get(&value) {
            return term;
        }
        if let Some(word) = builder.constant_of(value) {
            let term = self.formula.constant(builder.ty(value).ring, word);
            self.bind(value, term);
            return term;
        }
        let param = self.unknown(builder, value);
        self.leaves.push((value, param));
        param
    }

    /// Binds `value` to a new unknown, which [`Self::leaves`] does not list.
    pub fn unknown(&mut self, builder: &Builder, value: Value) -> Term {
        let term = self.formula.param(builder.ty(value).ring);
        self.bind(value, term);
        term
    }

    pub fn bind(&mut self, value: Value, term: Term) {
        self.terms.insert(value, term);
    }

    pub fn inline(&mut self, builder: &Builder, formula: &Formula, operands: &[Value]) -> Term {
        let args: Vec<Term> = operands.iter().map(|&operand| self.term(builder, operand)).collect();
        self.formula.inline(formula, &args)
    }

    /// The values that `results` depend on, in order of definition, and their parameters.
    pub fn leaves(&self, results: &[Term]) -> (Vec<Value>, Vec<Term>) {
        let needed = self.formula.needed(results);
        let mut leaves: Vec<(Value, Term)> =
            self.leaves.iter().copied().filter(|(_, param)| needed[param.index()]).collect();
        leaves.sort();
        leaves.into_iter().unzip()
    }

    pub fn finish(&self, result: Term) -> (Formula, Vec<Value>) {
        let (operands, params) = self.leaves(&[result]);
        // Building it anew orders commutative operands by parameter, so that equal ops are found equal.
        let formula = self.formula.finish(&params, &[result]);
        (Formula::build(&formula.params(), |fresh, params| fresh.inline(&formula, params)), operands)
    }

    /// The op that computes `result` at every position of `shape`, if one is needed.
    pub fn emit(&self, builder: &mut Builder, result: Term, shape: Type) -> Value {
        let (formula, operands) = self.finish(result);
        match formula.root().kind {
            NodeKind::Constant(word) => builder.constant(shape.with_ring(formula.ring()), word),
            NodeKind::Param(_) if builder.ty(operands[0]).shape() == shape.shape() => operands[0],
            _ => builder.apply(formula, &operands, shape),
        }
    }
}

/// Like [`Builder::pointwise`], with constant operands folded in.
pub(super) fn pointwise(
    builder: &mut Builder,
    operands: &[Value],
    body: impl FnOnce(&mut FormulaBuilder, &[Term]) -> Term,
) -> Value {
    let mut fusion = Fusion::default();
    let args: Vec<Term> = operands.iter().map(|&operand| fusion.term(builder, operand)).collect();
    let result = body(&mut fusion.formula, &args);
    fusion.emit(builder, result, builder.ty(operands[0]))
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Users {
    #[default]
    None,
    /// All are in the group of this value.
    Group(Value),
    Several,
}

/// Merges each `apply` whose users all lie in one group of `apply`s, in its own block, into that group.
pub(super) fn fuse_chains(function: &mut Function) {
    let mut groups = SecondaryMap::new();
    find_groups(&function.body, &mut groups);
    let mut open: FxHashMap<Value, Fusion> = FxHashMap::default();
    function.rewrite(|builder, op| {
        let OpKind::Apply(formula) = &op.kind else { return None };
        let result = op.results[0];
        let group = groups[result].unwrap_or(result);
        let fusion = open.entry(group).or_default();
        let term = fusion.inline(builder, formula, &op.operands);
        if group != result {
            fusion.bind(result, term);
            return Some(vec![result]);
        }
        Some(vec![open.remove(&group)?.emit(builder, term, builder.ty(result))])
    });
}

fn find_groups(block: &Block, groups: &mut SecondaryMap<Value, Option<Value>>) {
    let mut users: FxHashMap<Value, Users> =
        block.yields.iter().map(|&value| (value, Users::Several)).collect();
    let mut sizes: FxHashMap<Value, usize> = FxHashMap::default();
    for op in block.ops.iter().rev() {
        let OpKind::Apply(formula) = &op.kind else {
            op.for_each_use(&mut |value| {
                users.insert(value, Users::Several);
            });
            if let Some(region) = &op.region {
                find_groups(region, groups);
            }
            continue;
        };
        let result = op.results[0];
        let group = match users.get(&result) {
            Some(&Users::Group(group)) if sizes[&group] + formula.size() <= MOST_FUSED => group,
            _ => result,
        };
        groups[result] = Some(group);
        *sizes.entry(group).or_default() += formula.size();
        for &operand in &op.operands {
            let known = users.entry(operand).or_default();
            *known = if [Users::None, Users::Group(group)].contains(known) {
                Users::Group(group)
            } else {
                Users::Several
            };
        }
    }
}
