//! Calls of the program's own functions, and the ways to use a function pointwise.

use super::built_ins::BuiltIn;
use super::checker::{Callee, Checked, Checker, Operand, Reported, Signature};
use crate::diagnostic::{Fix, SourceError, Span};
use crate::ir::{Check, Dim, Sugar, Type, Value, bind_sizes};
use crate::library::Algorithm;
use crate::semiring::Semiring;
use crate::syntax::ast::{KEYWORDS, Name};
use crate::syntax::hints;

/// The paper's ways to use a function pointwise.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Mapping {
    /// `A (.f) B`.
    Zip,
    Apply,
    Select,
}

fn values(args: &[Operand]) -> Vec<Value> {
    args.iter().map(|arg| arg.value).collect()
}

impl<'a> Checker<'a> {
    /// The function of this name, if it can be called here.
    pub(super) fn signature(&self, name: Name) -> Option<&'a Signature> {
        match self.file.functions.get(name.text)? {
            Callee::Function(signature) => Some(signature),
            Callee::Ambiguous(_) | Callee::Later | Callee::Broken => None,
        }
    }

    fn callee(&mut self, name: Name, given: usize) -> Checked<&'a Signature> {
        let error = |what: &str| SourceError::new(name.span, format!("`{}` {what}", name.text));
        let error = match self.file.functions.get(name.text) {
            Some(Callee::Function(callee)) => {
                let required = callee.defaults.iter().rposition(Option::is_none).map_or(0, |last| last + 1);
                self.check_count(name, [required, callee.params.len()], given)?;
                return Ok(callee);
            }
            Some(Callee::Broken) => return Err(Reported),
            Some(Callee::Ambiguous([one, other])) => {
                error(&format!("is defined by both `{one}` and `{other}`"))
                    .help("rename one of them, or define your own")
            }
            Some(Callee::Later) if name.text == self.name => {
                error("refers to itself").help("there is no recursion: use a loop")
            }
            Some(Callee::Later) => error("is defined later").help("move it above its first use"),
            None if self.variables.contains_key(name.text) && BuiltIn::named(name.text).is_some() => {
                error("is a variable here, which hides the built-in function").help("rename the variable")
            }
            None if self.variables.contains_key(name.text) => error("is a variable, and no function")
                .help(format!("entries are taken by position as in `{}[f]`", name.text)),
            None if self.file.lacks_an_import => return Err(Reported),
            None => self.unknown_function(name),
        };
        self.report(error)
    }

    fn unknown_function(&self, name: Name) -> SourceError {
        let error = SourceError::new(name.span, format!("unknown function `{}`", name.text));
        let is_spelled_otherwise = |own: &&String| own.eq_ignore_ascii_case(name.text);
        if let Some(own) = self.file.functions.keys().filter(is_spelled_otherwise).min() {
            return error.help(format!("did you mean `{own}`?")).fix([Fix::replacing(name.span, own)]);
        }
        if let Some(hint) = hints::for_foreign_name(name.text) {
            return error.help(hint).fix(hints::fix(name));
        }
        if let Ok(algorithm) = Algorithm::find(name.text) {
            let import = format!("import {};", algorithm.name());
            let fix =
                Fix::adding(self.file.origin, &format!("{import}\n")).and(name.span, algorithm.function());
            return error.help(format!("after `{import}`, call `{}`", algorithm.function())).fix([fix]);
        }
        let own = self.file.functions.keys().map(String::as_str);
        let built_ins = BuiltIn::all().map(|(name, _)| -> &str { name });
        let keywords =
            KEYWORDS.into_iter().filter(|word| !["func", "return", "for", "in", "until"].contains(word));
        error
            .suggest(name.text, own.chain(built_ins).chain(keywords).chain(Semiring::ALL.map(Semiring::name)))
    }

    /// All results of `name(args)`.
    pub(super) fn call(&mut self, name: Name, args: &[Operand], span: Span) -> Checked<Vec<Value>> {
        if let Some(built_in) = self.built_in(name) {
            return Ok(vec![self.call_built_in(name, built_in, args, span)?]);
        }
        let callee = self.callee(name, args.len())?;
        self.findings.addition(span, "a direct call");
        if callee.params.iter().all(|param| param.is_scalar()) && args.iter().any(|arg| !arg.ty.is_scalar()) {
            self.check_entries(name, callee, args)?;
            return self.map(name, callee, args, span);
        }
        let args = self.with_defaults(name, callee, args)?;
        let size = self.bind(name, callee, &args)?;
        let results: Vec<Type> = callee.results.clone()?.iter().map(|ty| ty.map_sizes(&size)).collect();
        Ok(self.refer(Sugar::Call(callee.name.clone()), callee, values(&args), results))
    }

    /// The caller's size for each of those that `args` give the callee.
    fn bind(
        &mut self,
        name: Name,
        callee: &Signature,
        args: &[Operand],
    ) -> Checked<impl Fn(Dim) -> Dim + use<>> {
        let types: Vec<Type> = args.iter().map(|arg| arg.ty).collect();
        bind_sizes(&callee.params, &types).or_else(|position| {
            let param = callee.params[position];
            let arg = args[position];
            let wanted = callee.dims.show(param);
            let message = format!("`{}` takes `{wanted}` here, but this is {}", name.text, self.show(arg.ty));
            let help = if param.ring == arg.ty.ring {
                "each size symbol stands for one size in all arguments".to_string()
            } else {
                self.casting(arg, param.ring)
            };
            let fix = self.cast_fix(arg, param.ring).filter(|_| param.ring != arg.ty.ring);
            let error = self.bare_tropical(arg, param.ring);
            self.report(error.unwrap_or(SourceError::new(arg.span, message).help(help).fix(fix)))
        })
    }

    /// An argument for every parameter.
    fn with_defaults(&mut self, name: Name, callee: &Signature, args: &[Operand]) -> Checked<Vec<Operand>> {
        let (given, left_out) = callee.params.split_at(args.len());
        let size = self.bind(name, callee, args)?;
        let mut all = args.to_vec();
        for (param, default) in left_out.iter().zip(callee.defaults[args.len()..].iter().flatten()) {
            let is_known = |dim: &Dim| given.iter().any(|ty| ty.shape().contains(dim));
            if let Some(unknown) = param.symbols().into_iter().find(|dim| !is_known(dim)) {
                let message = format!(
                    "no argument gives `{}` the size `{}` of a default",
                    name.text,
                    callee.dims.name(unknown)
                );
                return self.report(SourceError::new(name.span, message).help("give that argument too"));
            }
            let value = self.builder.constant(param.map_sizes(&size), *default);
            all.push(self.operand(value, name.span));
        }
        Ok(all)
    }

    /// An op that refers to `callee`, and hands it the token if it has checks.
    fn refer(
        &mut self,
        sugar: Sugar,
        callee: &Signature,
        mut operands: Vec<Value>,
        mut types: Vec<Type>,
    ) -> Vec<Value> {
        if !callee.has_checks {
            return self.builder.push(sugar.into(), &operands, &types, None);
        }
        operands.extend(self.token);
        types.push(Check::TOKEN);
        let mut results = self.builder.push(sugar.into(), &operands, &types, None);
        self.token = results.pop();
        results
    }

    /// Checks that the function takes one entry of each argument.
    fn check_entries(&mut self, name: Name, callee: &Signature, args: &[Operand]) -> Checked<()> {
        if let Some(&param) = callee.params.iter().find(|param| !param.is_scalar()) {
            let message =
                format!("`{}` takes `{}`, so it is not pointwise", name.text, callee.dims.show(param));
            return self
                .report(SourceError::new(name.span, message).help(format!("call it: `{}(…)`", name.text)));
        }
        for (param, &arg) in callee.params.iter().zip(args) {
            self.expect(
                arg,
                arg.ty.with_ring(param.ring),
                &format!("`{}` works on the entries of", name.text),
            )?;
        }
        Ok(())
    }

    /// A function of scalars at each position of its arguments.
    fn map(&mut self, name: Name, callee: &Signature, args: &[Operand], span: Span) -> Checked<Vec<Value>> {
        let mut operands = self.broadcast(&format!("`{}`", name.text), args, span)?;
        let shape = self.builder.ty(operands[0]);
        for (param, default) in callee.params.iter().zip(&callee.defaults).skip(args.len()) {
            operands.extend(default.map(|word| self.builder.constant(shape.with_ring(param.ring), word)));
        }
        let results = callee.results.clone()?.iter().map(|result| shape.with_ring(result.ring)).collect();
        Ok(self.refer(Sugar::MapFunction(callee.name.clone()), callee, operands, results))
    }

    /// The one result of a function that stands in an expression.
    pub(super) fn only_result(&mut self, name: Name, results: &[Value]) -> Checked<Value> {
        let &[only] = results else {
            let message = format!("`{}` has {} results, and an expression one", name.text, results.len());
            return self.report(
                SourceError::new(name.span, message)
                    .help(format!("name them first: `a, b = {}(…);`", name.text)),
            );
        };
        Ok(only)
    }

    pub(super) fn mapping(
        &mut self,
        how: Mapping,
        name: Name,
        args: &[Operand],
        span: Span,
    ) -> Checked<Value> {
        if let Some(extra) = args.get(1).filter(|extra| how != Mapping::Zip && !extra.ty.is_scalar()) {
            let message = format!("the last argument must be a scalar, but this is {}", self.show(extra.ty));
            let help = format!("for two matrices, write `{}(A, B)`", name.text);
            return self.report(SourceError::new(extra.span, message).help(help));
        }
        let mapped = match self.built_in(name) {
            Some(built_in @ BuiltIn::Scalar(_)) => self.call_built_in(name, built_in, args, span)?,
            Some(_) => {
                let error = SourceError::new(name.span, format!("`{}` is no function of scalars", name.text));
                return self.report(error.help(format!("call it: `{}(…)`", name.text)));
            }
            None => {
                let callee = self.callee(name, args.len())?;
                self.check_entries(name, callee, args)?;
                if let Some(value) = self.as_in_the_paper(how, callee, args) {
                    return Ok(value);
                }
                let results = self.map(name, callee, args, span)?;
                self.only_result(name, &results)?
            }
        };
        if how != Mapping::Select {
            return Ok(mapped);
        }
        let ring = self.builder.ty(mapped).ring;
        if ring != Semiring::Bool {
            let message =
                format!("`select` needs a function to `bool`, but `{}` returns `{ring}`", name.text);
            return self.report(SourceError::new(name.span, message));
        }
        let zeros = self.builder.constant(args[0].ty, args[0].ty.ring.zero());
        Ok(self.builder.op(Sugar::Mask { complement: false }, &[zeros, mapped, args[0].value]))
    }

    /// The op of its own that a mapping has, if it needs nothing that was added to the paper's language.
    fn as_in_the_paper(&mut self, how: Mapping, callee: &Signature, args: &[Operand]) -> Option<Value> {
        let &[result] = callee.results.as_deref().ok()? else { return None };
        if callee.has_checks || args.len() < callee.params.len() {
            return None;
        }
        let first = args[0].ty;
        let name = callee.name.clone();
        let (sugar, ring) = match how {
            Mapping::Zip if args[1].ty.shape() == first.shape() => (Sugar::ZipFunction(name), result.ring),
            Mapping::Apply => (Sugar::ApplyFunction(name), result.ring),
            Mapping::Select if result.ring == Semiring::Bool => (Sugar::SelectFunction(name), first.ring),
            Mapping::Zip | Mapping::Select => return None,
        };
        Some(self.builder.typed(sugar, &values(args), first.with_ring(ring)))
    }
}
