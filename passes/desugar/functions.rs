//! Functions that have been lowered but for their calls, and their pointwise uses, which become formulas.
//!
//! A pointwise use on scalars is a call. A formula for each link of a chain of such uses would be quadratic.

use rustc_hash::FxHashMap;

use super::inline::with_calls_inlined;
use super::scalarize::scalarize;
use crate::ir::{Axis, Builder, CheckSite, Function, OpKind, Sugar, Value};
use crate::limits;
use crate::scalar::Formula;
use crate::semiring::Semiring;

/// A function of scalars. Each formula takes the function's arguments, and gives one value.
struct Pointwise {
    results: Vec<Formula>,
    /// Each check, and whether the function comes to it.
    checks: Vec<(CheckSite, Formula)>,
}

impl Pointwise {
    /// `None` if it would pass the limit on size.
    fn of(function: &Function) -> Option<Pointwise> {
        let sites = function.body.check_sites();
        if (sites.len() + function.results.len()).saturating_mul(function.body.size()) > limits::PROGRAM_OPS {
            return None;
        }
        let rings: Vec<Semiring> = function.param_types().iter().map(|ty| ty.ring).collect();
        let result_of = |whole: &Formula, position: usize| {
            Formula::build(&rings, |formula, params| {
                let token = formula.zero(Semiring::Bool);
                formula.inline_results(whole, &[params, &[token]].concat())[position]
            })
        };
        let whole = scalarize(function, None)?;
        let results: Vec<Formula> = (0..function.results.len()).map(|at| result_of(&whole, at)).collect();
        let mut checks = Vec::new();
        for site in sites {
            let is_reached = result_of(&scalarize(function, Some(&site))?, results.len());
            checks.push((site, is_reached));
        }
        Some(Pointwise { results, checks })
    }
}

#[derive(Default)]
pub(super) struct Lowered {
    pub functions: FxHashMap<String, Function>,
    pointwise: FxHashMap<String, Pointwise>,
}

impl Lowered {
    /// Prepares the function `name` for pointwise use. It gives `None` if that is too large.
    pub fn scalarize(&mut self, name: &str) -> Option<()> {
        if !self.pointwise.contains_key(name) {
            let pointwise = Pointwise::of(&with_calls_inlined(&self.functions, name))?;
            self.pointwise.insert(name.to_string(), pointwise);
        }
        Some(())
    }

    /// A call of a function of scalars.
    fn call(&self, builder: &mut Builder, name: &str, operands: &[Value]) -> Vec<Value> {
        let callee = &self.functions[name];
        let results: Vec<_> = callee.body.yields.iter().map(|&value| callee.types[value]).collect();
        builder.push(Sugar::Call(name.to_string()).into(), operands, &results, None)
    }

    /// The function at each position. Its checks are made in turn, each if any position comes to it.
    pub fn map(&self, builder: &mut Builder, name: &str, operands: &[Value]) -> Vec<Value> {
        if builder.ty(operands[0]).is_scalar() {
            return self.call(builder, name, operands);
        }
        let Pointwise { results, checks } = &self.pointwise[name];
        let (arguments, token) = operands.split_at(self.functions[name].params.len());
        let arguments = in_first_shape(builder, arguments);
        let shape = builder.ty(arguments[0]);
        let mut token = token.first().copied();
        for (site, is_reached) in checks {
            let places = builder.apply(is_reached.clone(), &arguments, shape);
            let anywhere = builder.op(OpKind::Reduce(Axis::All), &[places]);
            token = token.map(|token| builder.check_if(anywhere, site, token));
        }
        results.iter().map(|formula| builder.apply(formula.clone(), &arguments, shape)).chain(token).collect()
    }

    /// The entries of the first operand for which the function holds.
    pub fn select(&self, builder: &mut Builder, name: &str, operands: &[Value]) -> Value {
        if builder.ty(operands[0]).is_scalar() {
            let is_kept = self.call(builder, name, operands)[0];
            return builder
                .pointwise(&[is_kept, operands[0]], |formula, params| formula.masked(params[0], params[1]));
        }
        let operands = in_first_shape(builder, operands);
        builder.pointwise(&operands, |formula, params| {
            let is_kept = formula.inline(&self.pointwise[name].results[0], params);
            formula.masked(is_kept, params[0])
        })
    }
}

fn in_first_shape(builder: &mut Builder, operands: &[Value]) -> Vec<Value> {
    let shape = builder.ty(operands[0]);
    operands.iter().map(|&operand| builder.broadcast(operand, shape)).collect()
}
