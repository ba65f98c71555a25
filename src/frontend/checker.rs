//! What is known while one function is checked.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::diagnostic::{SourceError, Span};
use crate::ir::{Builder, Dim, DimNames, Type, Value};
use crate::limits;
use crate::semiring::Word;
use crate::syntax::ast::{self, Name};
use crate::syntax::hints;

/// A suggestion compares a name with every variable, so one for each of countless errors is quadratic.
const MOST_SUGGESTIONS: usize = 100;

/// The error has been recorded.
#[derive(Clone, Copy)]
pub(super) struct Reported;

pub(super) type Checked<T> = Result<T, Reported>;

/// A value, with what messages need to say about it.
#[derive(Clone, Copy)]
pub(super) struct Operand {
    pub value: Value,
    pub ty: Type,
    pub span: Span,
    /// The size that it stands for, if it is an `nrows` or `ncols`.
    pub size: Option<Dim>,
    /// It is a number that does not name its semiring.
    pub is_bare: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Variable {
    pub operand: Checked<Operand>,
    pub has_been_state: bool,
    /// The bare number that it was first given, if it was given one.
    pub bare_start: Option<Span>,
}

pub(super) struct Signature {
    /// Its name in the IR, which no other function of any file has.
    pub name: String,
    /// That of its name in the source.
    pub span: Span,
    pub params: Vec<Type>,
    pub defaults: Vec<Option<Word>>,
    pub results: Checked<Vec<Type>>,
    pub dims: DimNames,
    pub has_checks: bool,
}

/// What the name of a function stands for.
#[derive(Clone)]
pub(super) enum Callee {
    Function(Rc<Signature>),
    /// These two imports define it.
    Ambiguous([String; 2]),
    /// It is the file's own, and has not been checked yet.
    Later,
    /// Its head does not parse.
    Broken,
}

impl Callee {
    /// The place of its name, if it is one function that has been checked.
    pub fn span(&self) -> Option<Span> {
        match self {
            Callee::Function(signature) => Some(signature.span),
            Callee::Ambiguous(_) | Callee::Later | Callee::Broken => None,
        }
    }
}

#[derive(Default)]
pub(super) struct Findings {
    pub errors: Vec<SourceError>,
    pub warnings: Vec<SourceError>,
    /// An error for each use of something that other compilers of the language lack.
    pub additions: Vec<SourceError>,
    /// The type of each expression and of each variable that is assigned, if an editor wants them.
    pub types: Option<Vec<(Span, String)>>,
}

impl Findings {
    /// Notes a use of `what`, which is not in the paper.
    pub fn addition(&mut self, span: Span, what: &str) {
        self.additions.push(SourceError::new(span, format!("{what} is not portable")));
    }
}

/// One file of a program.
pub(super) struct File<'a> {
    pub text: &'a str,
    /// The offset that spans give to the start of `text`.
    pub origin: usize,
    pub program: &'a ast::Program<'a>,
    pub functions: FxHashMap<String, Callee>,
    /// An import has failed, and may have been meant to define any function.
    pub lacks_an_import: bool,
}

pub(super) struct Checker<'a> {
    pub file: &'a File<'a>,
    pub name: &'a str,
    pub findings: &'a mut Findings,
    pub builder: Builder,
    pub dims: DimNames,
    /// Each parameter, with the value of its argument.
    pub params: Vec<(&'a ast::Parameter<'a>, Value)>,
    pub variables: FxHashMap<&'a str, Variable>,
    /// Names whose loop or branch has ended, to explain why they are gone.
    pub expired: FxHashSet<&'a str>,
    /// The token of the last check, in a function that has checks.
    pub token: Option<Value>,
}

impl<'a> Checker<'a> {
    pub fn report<T>(&mut self, error: SourceError) -> Checked<T> {
        self.findings.errors.push(error);
        Err(Reported)
    }

    pub fn note_type(&mut self, span: Span, ty: Type) {
        if let Some(types) = &mut self.findings.types {
            types.push((span, self.dims.show(ty)));
        }
    }

    /// Notes the type that a variable has now, at this mention of it.
    pub fn note_variable(&mut self, name: Name) {
        if let Some(Ok(operand)) = self.variables.get(name.text).map(|variable| variable.operand) {
            self.note_type(name.span, operand.ty);
        }
    }

    pub fn show(&self, ty: Type) -> String {
        format!("`{}`", self.dims.show(ty))
    }

    pub fn text_at(&self, span: Span) -> &'a str {
        &self.file.text[span.start as usize - self.file.origin..][..span.range().len()]
    }

    /// The source at `span` if it is short enough to quote, and else an ellipsis.
    pub fn quote(&self, span: Span) -> &'a str {
        let text = self.text_at(span);
        if text.len() > limits::QUOTED_BYTES || text.contains('\n') { "…" } else { text }
    }

    pub fn expr(&self, id: ast::ExprId) -> &'a ast::Expr<'a> {
        &self.file.program.exprs[id]
    }

    pub fn operand(&self, value: Value, span: Span) -> Operand {
        Operand { value, ty: self.builder.ty(value), span, size: None, is_bare: false }
    }

    pub fn define(&mut self, name: &'a str, operand: Checked<Operand>) -> Option<Variable> {
        let bare_start = operand.ok().filter(|operand| operand.is_bare).map(|operand| operand.span);
        self.variables.insert(name, Variable { operand, has_been_state: false, bare_start })
    }

    pub fn variable(&mut self, name: Name) -> Checked<Operand> {
        match self.variables.get(name.text) {
            Some(variable) => Ok(Operand { span: name.span, is_bare: false, ..variable.operand? }),
            None => self.report(self.undefined(name)),
        }
    }

    pub fn undefined(&self, name: Name) -> SourceError {
        let error = SourceError::new(name.span, format!("`{}` is not defined", name.text));
        if self.expired.contains(name.text) {
            error.help("it ended with its loop or branch: to keep it, assign it before that")
        } else if self.dims.find(name.text).is_some() {
            error.help("a size symbol is no variable: use the `.nrows` or `.ncols` of a matrix")
        } else if self.file.functions.contains_key(name.text) {
            error.help(format!("it is a function: write `{}(…)`", name.text))
        } else if let Some(hint) = hints::for_foreign_value(name.text) {
            error.help(hint).fix(hints::fix(name))
        } else if self.findings.errors.len() < MOST_SUGGESTIONS {
            error.suggest(name.text, self.variables.keys().copied())
        } else {
            error
        }
    }

    pub fn size(&mut self, operand: Operand, help: &str) -> Checked<Dim> {
        match operand.size {
            Some(size) => Ok(size),
            None => self.report(self.no_size(operand, help)),
        }
    }

    pub fn no_size(&self, operand: Operand, help: &str) -> SourceError {
        let help = match self.variables.get(self.quote(operand.span)) {
            Some(variable) if variable.has_been_state => "a loop's state cannot stand for a size",
            _ => help,
        };
        SourceError::new(operand.span, "expected a size, such as `A.nrows`").help(help)
    }

    /// Checks that a function which takes from `least` to `most` arguments is `given` so many.
    pub fn check_count(&mut self, name: Name, [least, most]: [usize; 2], given: usize) -> Checked<()> {
        if (least..=most).contains(&given) {
            return Ok(());
        }
        let takes = if least == most { most.to_string() } else { format!("{least} to {most}") };
        let plural = if takes == "1" { "" } else { "s" };
        let message = format!("`{}` takes {takes} argument{plural}, but is given {given}", name.text);
        let is_own = self.file.functions.contains_key(name.text);
        let hint = match name.text {
            "reduce" => hints::for_foreign_name("sum"),
            other => hints::for_foreign_name(other).filter(|_| !is_own),
        };
        self.report(SourceError::new(name.span, message).or_help(hint))
    }
}
