//! The paper's languages have no checks. So whether each is reached becomes one more result, which the
//! constructions treat like any other, and the checks are made from those results at the very end.

use crate::diagnostic::SourceError;
use crate::ir::{Check, CheckSite, Function, Op, Trips, Type, Value};
use crate::limits;
use crate::passes::{cse, dce};

/// Gives the function a last result for each of its checks, in place of them.
pub(super) fn detach(function: &mut Function) -> Result<Vec<CheckSite>, SourceError> {
    if !function.has_checks() {
        return Ok(Vec::new());
    }
    let sites = function.body.check_sites();
    if sites.len().saturating_mul(function.body.size()) > limits::PROGRAM_OPS {
        let message =
            format!("a copy of this function for each check would pass {} operations", limits::PROGRAM_OPS);
        return Err(SourceError::new(function.span, message));
    }
    let params = function.param_types();
    function.rebuild(|builder, body| {
        builder.block(&params, |builder, params| {
            let args = [params, &[builder.constant(Check::TOKEN, 0)]].concat();
            let reached = builder.constant(Check::TOKEN, 1);
            // The yields of a copy whose token turns true at one check.
            let mut watching = |watched: Option<&CheckSite>| {
                let copy = builder.block(&[], |builder, _| builder.inline(&body, &args));
                let copy = builder.rewrite_block(copy, &mut |_, op| {
                    let site = op.as_check()?;
                    Some(vec![if Some(&site) == watched { reached } else { op.operands[0] }])
                });
                builder.inline(&copy, &[])
            };
            let mut yields = watching(None);
            yields.pop();
            for site in &sites {
                yields.extend(watching(Some(site)).pop());
            }
            yields
        })
    });
    function.results.extend(sites.iter().map(|_| String::new()));
    cse::run(function);
    dce::run(function);
    Ok(sites)
}

/// Undoes the change of results that [`detach`] made.
pub(super) fn attach(function: &mut Function, sites: &[CheckSite]) {
    if sites.is_empty() {
        return;
    }
    let own = function.results.len() - sites.len();
    function.results.truncate(own);
    let args: Vec<Type> = [function.param_types(), vec![Check::TOKEN]].concat();
    function.rebuild(|builder, body| {
        builder.block(&args, |builder, args| {
            let (&first_token, params) = args.split_last().expect("the token was added");
            let mut token = first_token;
            let mut yields = builder.inline(&body, params);
            for (site, is_reached) in sites.iter().zip(yields.split_off(own)) {
                token = builder.check_if(is_reached, site, token);
            }
            yields.push(token);
            yields
        })
    });
}

/// The function as it was before [`attach`], if all its checks are of that kind.
pub(super) fn without_attached(function: &Function) -> Function {
    let condition = |op: &Op| -> Option<Value> {
        let view = op.as_loop().filter(|view| view.form.trips == Trips::If)?;
        matches!(&view.body.ops[..], [only] if only.as_check().is_some()).then(|| view.range[0])
    };
    let mut bare = function.clone();
    bare.body.yields.truncate(function.results.len());
    while let Some(is_reached) = bare.body.ops.last().and_then(condition) {
        bare.body.ops.pop();
        bare.body.yields.push(is_reached);
    }
    bare
}
