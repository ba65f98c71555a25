//! A function: its parameters and their defaults, its body, and its results.

use super::checker::{Checked, Checker, File, Findings, Operand, Reported, Signature};
use crate::diagnostic::SourceError;
use crate::ir::{Builder, Check, Dim, DimNames, Function, Level, OpKind, Sugar, Type, Value};
use crate::semiring::{Operator, ScalarOp, Word};
use crate::syntax::ast::{self, ExprKind, ExprTree};
use crate::text::counted;

/// The signature of `source`, and its IR under the given `name` if it has no error.
pub(super) fn check<'a>(
    file: &'a File<'a>,
    source: &'a ast::Function<'a>,
    name: String,
    findings: &'a mut Findings,
) -> (Signature, Checked<Function>) {
    let mut checker = Checker {
        file,
        name: source.name.text,
        findings,
        builder: Builder::new(Level::GraphAlg, source.name.span),
        dims: DimNames::default(),
        params: Vec::new(),
        variables: Default::default(),
        expired: Default::default(),
        token: None,
    };
    let params: Vec<Type> = source.params.iter().map(|param| checker.resolve(&param.ty)).collect();
    let defaults: Vec<Option<Word>> =
        source.params.iter().zip(&params).map(|(param, &ty)| checker.default(param, ty)).collect();
    let results = checker.result_types(&source.results);
    let has_checks = checker.has_checks(&source.body, &source.returned);

    let args = checker.builder.open_block(&[&params, &[Check::TOKEN][..usize::from(has_checks)]].concat());
    checker.define_params(&source.params, &args);
    checker.statements(&source.body);
    let returned = checker.returned(&source.returned, &results);

    let Checker { mut builder, dims, token, .. } = checker;
    let function = returned.map(|returned| Function {
        name: name.clone(),
        level: Level::GraphAlg,
        params: source.params.iter().map(|param| param.name.text.to_string()).collect(),
        defaults: defaults.clone(),
        results: source
            .results
            .iter()
            .map(|result| result.name.map_or("", |name| name.text).to_string())
            .collect(),
        body: builder.close_block(args, returned.into_iter().chain(token).collect()),
        dims: dims.clone(),
        types: builder.types,
        span: source.name.span,
    });
    (Signature { name, span: source.name.span, params, defaults, results, dims, has_checks }, function)
}

impl<'a> Checker<'a> {
    fn resolve(&mut self, ty: &ast::TypeName) -> Type {
        let [rows, cols] = ty.sizes.map(|size| size.map_or(Dim::ONE, |name| self.dims.intern(name.text)));
        Type { rows, cols, ring: ty.ring }
    }

    fn default(&mut self, param: &ast::Parameter, ty: Type) -> Option<Word> {
        let tree = param.default?;
        self.findings.addition(self.expr(tree.root).span, "a default");
        // Its ops are no part of the function.
        self.builder.open_block(&[]);
        let word = self.literal(tree, ty);
        self.builder.close_block(Vec::new(), Vec::new());
        // After an error, calls may still leave the argument out.
        Some(word.unwrap_or(ty.ring.zero()))
    }

    /// The value of a literal, perhaps after a minus sign, that fills a `ty`.
    fn literal(&mut self, tree: ExprTree, ty: Type) -> Checked<Word> {
        let is_plain = |id| {
            matches!(
                self.expr(id).kind,
                ExprKind::Literal(..) | ExprKind::BareLiteral(_) | ExprKind::Operator(Operator::Neg)
            )
        };
        if !tree.ids().all(is_plain) {
            let error = SourceError::new(self.expr(tree.root).span, "a default is a literal");
            return self.report(error.help("such as `3`, `-0.5`, `true` or `zero(trop_real)`"));
        }
        let operand = self.tree(tree, ty.ring)?;
        let mut value = self.expect(operand, Type::scalar(ty.ring), "this default must be")?;
        let mut is_negated = false;
        while let Some([inner]) =
            self.builder.operands_of(&OpKind::Sugar(Sugar::Operator(Operator::Neg)), value)
        {
            value = inner;
            is_negated = !is_negated;
        }
        let word = self.builder.constant_of(value).expect("it is a literal");
        Ok(if is_negated { ScalarOp::Sub.eval(ty.ring, &[ty.ring.zero(), word]) } else { word })
    }

    fn result_types(&mut self, results: &[ast::Outcome]) -> Checked<Vec<Type>> {
        let names: Vec<ast::Name> = results.iter().filter_map(|result| result.name).collect();
        if let Some(first) = names.first() {
            self.findings.addition(first.span, "a named result");
        }
        for (position, name) in names.iter().enumerate() {
            if names[..position].iter().any(|earlier| earlier.text == name.text) {
                return self
                    .report(SourceError::new(name.span, format!("there are two results `{}`", name.text)));
            }
        }
        let mut sizes = results.iter().flat_map(|result| result.ty.sizes).flatten();
        if let Some(size) = sizes.find(|size| self.dims.find(size.text).is_none()) {
            let message = format!("size `{}` of the result occurs in no parameter", size.text);
            let help = "sizes are not declared: each is that of an argument";
            return self.report(SourceError::new(size.span, message).help(help));
        }
        Ok(results.iter().map(|result| self.resolve(&result.ty)).collect())
    }

    fn define_params(&mut self, params: &'a [ast::Parameter<'a>], args: &[Value]) {
        for (param, &arg) in params.iter().zip(args) {
            self.params.push((param, arg));
            let name = param.name;
            self.note_type(name.span, self.builder.ty(arg));
            if self.define(name.text, Ok(self.operand(arg, name.span))).is_some() {
                self.findings
                    .errors
                    .push(SourceError::new(name.span, format!("there are two parameters `{}`", name.text)));
            }
        }
        self.token = args.get(params.len()).copied();
    }

    fn returned(&mut self, trees: &[ExprTree], types: &Checked<Vec<Type>>) -> Checked<Vec<Value>> {
        let declared = types.as_deref().unwrap_or(&[]);
        let operands: Vec<Checked<Operand>> = match trees {
            [] => return Err(Reported),
            [call] if declared.len() > 1 => self.results(*call)?.into_iter().map(Ok).collect(),
            _ => {
                let ring = |position: usize| declared.get(position).unwrap_or(&Type::INT).ring;
                trees.iter().enumerate().map(|(position, &tree)| self.tree(tree, ring(position))).collect()
            }
        };
        let types = types.clone()?;
        if operands.len() != types.len() {
            let results = counted(types.len(), "result", "results");
            let message = format!("`{}` has {results}, but returns {}", self.name, operands.len());
            let span = self.expr(trees[0].root).span;
            return self.report(
                SourceError::new(span, message).help("several results are declared as `-> (a: int, b: int)`"),
            );
        }
        let place = format!("`{}` returns", self.name);
        let checked: Vec<Checked<Value>> =
            operands.into_iter().zip(types).map(|(operand, ty)| self.expect(operand?, ty, &place)).collect();
        checked.into_iter().collect()
    }
}
