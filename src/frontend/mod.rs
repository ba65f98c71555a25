//! Type checking, which turns the AST into the `graphalg` dialect as it goes.
//!
//! An expression with an error has no value, and whatever uses it stays silent. So each mistake is
//! reported once, and checking goes on to the next.

mod calls;
mod expression;
mod statement;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::diagnostic::{SourceError, Span};
use crate::ir::{Builder, Dim, DimNames, Function, Level, Module, Type, Value};
use crate::syntax::{self, ast};

/// The error has been recorded.
#[derive(Clone, Copy)]
struct Reported;

type Checked<T> = Result<T, Reported>;

#[derive(Clone, Copy)]
struct Operand {
    value: Value,
    /// The size that it stands for, if it is an `nrows` or `ncols`.
    size: Option<Dim>,
}

impl From<Value> for Operand {
    fn from(value: Value) -> Operand {
        Operand { value, size: None }
    }
}

#[derive(Clone, Copy)]
struct Variable {
    operand: Checked<Operand>,
    has_been_state: bool,
}

struct Signature {
    params: Vec<Type>,
    result: Checked<Type>,
    dims: DimNames,
}

struct Checker<'a> {
    source: &'a str,
    program: &'a ast::Program<'a>,
    name: &'a str,
    earlier: &'a FxHashMap<&'a str, Signature>,
    errors: &'a mut Vec<SourceError>,
    builder: Builder,
    dims: DimNames,
    variables: FxHashMap<&'a str, Variable>,
    /// Names whose loop has ended, to explain why they are gone.
    expired: FxHashSet<&'a str>,
}

pub(crate) fn check(source: &str) -> Result<Module, Vec<SourceError>> {
    let program = syntax::parse(source)?;
    let mut module = Module::default();
    let mut errors = Vec::new();
    let mut earlier = FxHashMap::default();
    for function in &program.functions {
        let name = function.name;
        if earlier.contains_key(name.text) {
            errors.push(SourceError::new(name.span, format!("function `{}` is defined twice", name.text)));
        }
        let checker = Checker {
            source,
            program: &program,
            name: name.text,
            earlier: &earlier,
            errors: &mut errors,
            builder: Builder::new(Level::GraphAlg, name.span),
            dims: DimNames::default(),
            variables: FxHashMap::default(),
            expired: FxHashSet::default(),
        };
        let (signature, checked) = checker.function(function);
        module.functions.extend(checked);
        earlier.entry(name.text).or_insert(signature);
    }
    if errors.is_empty() { Ok(module) } else { Err(errors) }
}

impl<'a> Checker<'a> {
    fn report<T>(&mut self, error: SourceError) -> Checked<T> {
        self.errors.push(error);
        Err(Reported)
    }

    fn show(&self, ty: Type) -> String {
        format!("`{}`", self.dims.show(ty))
    }

    /// The source at `span` if it is short enough to quote, and else an ellipsis.
    fn quote(&self, span: Span) -> &'a str {
        let text = &self.source[span.range()];
        if text.len() > crate::limits::QUOTED_BYTES || text.contains('\n') { "…" } else { text }
    }

    fn define(&mut self, name: &'a str, operand: Checked<Operand>) -> Option<Variable> {
        self.variables.insert(name, Variable { operand, has_been_state: false })
    }

    fn resolve(&mut self, ty: &ast::TypeName) -> Type {
        let [rows, cols] = ty.sizes.map(|size| size.map_or(Dim::ONE, |name| self.dims.intern(name.text)));
        Type { rows, cols, ring: ty.ring }
    }

    fn result_type(&mut self, ty: &ast::TypeName) -> Checked<Type> {
        if let Some(size) = ty.sizes.iter().flatten().find(|size| self.dims.find(size.text).is_none()) {
            let message = format!("size `{}` of the result occurs in no parameter", size.text);
            let help = "sizes are not declared: each is that of an argument";
            return self.report(SourceError::new(size.span, message).help(help));
        }
        Ok(self.resolve(ty))
    }

    fn function(mut self, function: &'a ast::Function<'a>) -> (Signature, Checked<Function>) {
        let params: Vec<Type> = function.params.iter().map(|(_, ty)| self.resolve(ty)).collect();
        let args = self.builder.open_block(&params);
        for ((name, _), &arg) in function.params.iter().zip(&args) {
            if self.define(name.text, Ok(arg.into())).is_some() {
                self.errors
                    .push(SourceError::new(name.span, format!("there are two parameters `{}`", name.text)));
            }
        }
        let result = self.result_type(&function.result);
        self.statements(&function.body);
        let returned = self.tree(function.returned).and_then(|returned| {
            let place = format!("`{}` returns", self.name);
            self.expect(returned.value, result?, self.span_of(function.returned), &place)
        });
        let signature = Signature { params, result, dims: self.dims.clone() };
        let checked = returned.map(|returned| Function {
            name: self.name.to_string(),
            level: Level::GraphAlg,
            params: function.params.iter().map(|(name, _)| name.text.to_string()).collect(),
            body: self.builder.close_block(args, vec![returned]),
            dims: self.dims,
            types: self.builder.types,
            span: function.name.span,
        });
        (signature, checked)
    }

    fn span_of(&self, tree: ast::ExprTree) -> Span {
        self.program.exprs[tree.root].span
    }

    /// Checks that `value` has the type that `place`, the start of a sentence, asks for.
    fn expect(&mut self, value: Value, wanted: Type, span: Span, place: &str) -> Checked<Value> {
        let found = self.builder.ty(value);
        if found == wanted {
            return Ok(value);
        }
        let message = format!("{place} {}, but this is {}", self.show(wanted), self.show(found));
        self.report(SourceError {
            help: self.conversion(found, wanted, span),
            ..SourceError::new(span, message)
        })
    }

    /// How the expression at `span` could get from one type to the other.
    fn conversion(&self, found: Type, wanted: Type, span: Span) -> Option<String> {
        if found.shape() == wanted.shape() {
            Some(format!("convert it: `cast<{}>({})`", wanted.ring, self.quote(span)))
        } else if found.transposed().shape() == wanted.shape() {
            Some(format!("transpose it: `{}`", self.transposed(span)))
        } else {
            None
        }
    }

    /// The source text for the transpose of the expression at `span`.
    fn transposed(&self, span: Span) -> String {
        match self.quote(span) {
            text if text.contains(' ') => format!("({text}).T"),
            text => text.strip_suffix(".T").map_or(format!("{text}.T"), str::to_string),
        }
    }
}
