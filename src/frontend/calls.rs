//! Built-in functions, calls, and the three ways to use a function pointwise.

use super::expression::Argument;
use super::{Checked, Checker, Signature};
use crate::diagnostic::SourceError;
use crate::ir::{Axis, Dim, OpKind, Sugar, Type, Value, bind_sizes};
use crate::semiring::Semiring;
use crate::syntax::ast::{BUILT_INS, KEYWORDS, Name};

fn values(args: &[Argument]) -> Vec<Value> {
    args.iter().map(|arg| arg.value).collect()
}

impl<'a> Checker<'a> {
    pub(super) fn call(&mut self, name: Name, args: &[Argument]) -> Checked<Value> {
        let kind = match name.text {
            "reduce" => OpKind::Reduce(Axis::All),
            "reduceRows" => OpKind::Reduce(Axis::Rows),
            "reduceCols" => OpKind::Reduce(Axis::Cols),
            "diag" => OpKind::Diag,
            "pickAny" => OpKind::PickAny,
            "tril" => OpKind::Tril,
            "triu" => OpKind::Triu,
            _ => return self.call_function(name, args),
        };
        self.check_count(name, 1, args.len())?;
        let Argument { mut value, ty, span } = args[0];
        if kind == OpKind::Diag && ty.is_matrix() {
            let message = format!("`diag` takes a row or a column, but this is {}", self.show(ty));
            return self.report(SourceError::new(span, message));
        }
        if kind == OpKind::Diag && ty.cols != Dim::ONE {
            value = self.builder.op(OpKind::Transpose, &[value]);
        }
        Ok(self.builder.op(kind, &[value]))
    }

    fn call_function(&mut self, name: Name, args: &[Argument]) -> Checked<Value> {
        let callee = self.callee(name, args.len())?;
        let types: Vec<Type> = args.iter().map(|arg| arg.ty).collect();
        match bind_sizes(&callee.params, &types) {
            Ok(size) => {
                let ty = callee.result?.map_sizes(size);
                Ok(self.builder.typed(Sugar::Call(name.text.to_string()), &values(args), ty))
            }
            Err(position) => {
                let param = callee.params[position];
                let arg = args[position];
                let wanted = callee.dims.show(param);
                let found = self.show(arg.ty);
                let message = format!("`{}` takes `{wanted}` here, but this is {found}", name.text);
                let help = if param.ring == arg.ty.ring {
                    Some("each size symbol stands for one size in all arguments".to_string())
                } else {
                    self.conversion(arg.ty, arg.ty.with_ring(param.ring), arg.span)
                };
                self.report(SourceError { span: arg.span, message, help })
            }
        }
    }

    pub(super) fn zip(&mut self, name: Name, args: &[Argument]) -> Checked<Value> {
        let ring = self.pointwise_function(name, args)?;
        let left = args[0];
        let right = args[1];
        let place = format!("both sides of `(.{})` have one shape, as in", name.text);
        self.expect(right.value, left.ty.with_ring(right.ty.ring), right.span, &place)?;
        Ok(self.builder.typed(
            Sugar::ZipFunction(name.text.to_string()),
            &values(args),
            left.ty.with_ring(ring),
        ))
    }

    pub(super) fn apply(&mut self, name: Name, args: &[Argument]) -> Checked<Value> {
        let ty = args[0].ty.with_ring(self.function_with_scalar(name, args)?);
        Ok(self.builder.typed(Sugar::ApplyFunction(name.text.to_string()), &values(args), ty))
    }

    pub(super) fn select(&mut self, name: Name, args: &[Argument]) -> Checked<Value> {
        let ring = self.function_with_scalar(name, args)?;
        if ring != Semiring::Bool {
            let message =
                format!("`select` needs a function to `bool`, but `{}` returns `{ring}`", name.text);
            return self.report(SourceError::new(name.span, message));
        }
        Ok(self.builder.typed(Sugar::SelectFunction(name.text.to_string()), &values(args), args[0].ty))
    }

    fn function_with_scalar(&mut self, name: Name, args: &[Argument]) -> Checked<Semiring> {
        if let Some(extra) = args.get(1).filter(|extra| !extra.ty.is_scalar()) {
            let message = format!("the last argument must be a scalar, but this is {}", self.show(extra.ty));
            let help = format!("for two matrices, write `A (.{}) B`", name.text);
            return self.report(SourceError::new(extra.span, message).help(help));
        }
        self.pointwise_function(name, args)
    }

    /// Checks that the function takes one entry of each argument, and gives its result's semiring.
    fn pointwise_function(&mut self, name: Name, args: &[Argument]) -> Checked<Semiring> {
        let callee = self.callee(name, args.len())?;
        if let Some(&param) = callee.params.iter().find(|param| !param.is_scalar()) {
            let message =
                format!("`{}` takes `{}`, so it is not pointwise", name.text, callee.dims.show(param));
            return self
                .report(SourceError::new(name.span, message).help(format!("call it: `{}(…)`", name.text)));
        }
        for (param, arg) in callee.params.iter().zip(args) {
            let place = format!("`{}` works on the entries of", name.text);
            self.expect(arg.value, arg.ty.with_ring(param.ring), arg.span, &place)?;
        }
        Ok(callee.result?.ring)
    }

    fn callee(&mut self, name: Name, arguments: usize) -> Checked<&'a Signature> {
        if let Some(callee) = self.earlier.get(name.text) {
            return self.check_count(name, callee.params.len(), arguments).map(|()| callee);
        }
        let error = |message: String| SourceError::new(name.span, message);
        self.report(if name.text == self.name {
            error(format!("`{}` refers to itself", name.text)).help("there is no recursion: use a loop")
        } else if self.program.functions.iter().any(|function| function.name.text == name.text) {
            error(format!("`{}` is defined later", name.text)).help("move it above its first use")
        } else {
            let known = self.earlier.keys().copied().chain(BUILT_INS).chain(KEYWORDS);
            let known = known.chain(Semiring::ALL.map(Semiring::name));
            error(format!("unknown function `{}`", name.text)).suggest(name.text, known)
        })
    }

    fn check_count(&mut self, name: Name, takes: usize, given: usize) -> Checked<()> {
        if takes == given {
            return Ok(());
        }
        let plural = if takes == 1 { "" } else { "s" };
        let message = format!("`{}` takes {takes} argument{plural}, but is given {given}", name.text);
        self.report(SourceError::new(name.span, message))
    }
}
