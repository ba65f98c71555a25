//! Expressions: variables, literals, operators and properties.

use cranelift_entity::EntityRef;

use super::{Checked, Checker, Operand};
use crate::diagnostic::{SourceError, Span};
use crate::ir::{Dim, OpKind, Sugar, Type, Value};
use crate::semiring::{Operator, Semiring};
use crate::syntax::ast::{Expr, ExprId, ExprKind, ExprTree, Name};

/// A suggestion compares a name with every variable, so one for each of countless errors is quadratic.
const MOST_SUGGESTIONS: usize = 100;

/// An operand, with what messages need to say about it.
#[derive(Clone, Copy)]
pub(super) struct Argument {
    pub value: Value,
    pub ty: Type,
    pub span: Span,
}

impl<'a> Checker<'a> {
    pub(super) fn tree(&mut self, tree: ExprTree) -> Checked<Operand> {
        let first = tree.first.index();
        let mut checked: Vec<Checked<Operand>> = Vec::new();
        for id in (first..=tree.root.index()).map(ExprId::new) {
            let expr = &self.program.exprs[id];
            let operands: Checked<Vec<Operand>> =
                expr.operands.iter().map(|id| checked[id.index() - first]).collect();
            checked.push(operands.and_then(|operands| self.expression(expr, &operands)));
        }
        checked[checked.len() - 1]
    }

    pub(super) fn variable(&mut self, name: Name) -> Checked<Operand> {
        match self.variables.get(name.text) {
            Some(variable) => variable.operand,
            None => self.report(self.undefined(name)),
        }
    }

    pub(super) fn undefined(&self, name: Name) -> SourceError {
        let error = SourceError::new(name.span, format!("`{}` is not defined", name.text));
        if self.expired.contains(name.text) {
            error.help("it ended with its loop: to keep it, assign it before the loop")
        } else if self.dims.find(name.text).is_some() {
            error.help("a size symbol is no variable: use the `.nrows` or `.ncols` of a matrix")
        } else if self.earlier.contains_key(name.text) {
            error.help(format!("it is a function: write `{0}(…)` or `apply({0}, …)`", name.text))
        } else if self.errors.len() < MOST_SUGGESTIONS {
            error.suggest(name.text, self.variables.keys().copied())
        } else {
            error
        }
    }

    pub(super) fn size(&mut self, operand: Operand, span: Span, help: &str) -> Checked<Dim> {
        let Some(size) = operand.size else {
            let text = self.quote(span);
            let help = match self.variables.get(text) {
                Some(variable) if variable.has_been_state => "a loop's state cannot stand for a size",
                _ => help,
            };
            return self.report(SourceError::new(span, "expected a size, such as `A.nrows`").help(help));
        };
        Ok(size)
    }

    fn expression(&mut self, expr: &Expr<'a>, operands: &[Operand]) -> Checked<Operand> {
        let argument = |(operand, &id): (&Operand, &ExprId)| Argument {
            value: operand.value,
            ty: self.builder.ty(operand.value),
            span: self.program.exprs[id].span,
        };
        let args: Vec<Argument> = operands.iter().zip(&expr.operands).map(argument).collect();
        self.builder.span = expr.span;
        let value = match expr.kind {
            ExprKind::Variable(text) => return self.variable(Name { text, span: expr.span }),
            ExprKind::Property(name) => return self.property(name, args[0]),
            ExprKind::Literal(ring, value) => self.builder.constant(Type::scalar(ring), value),
            ExprKind::BareLiteral(text) => return self.report(bare_literal(text, expr.span)),
            ExprKind::Operator(Operator::Mul) => self.product(args[0], args[1], expr.span)?,
            ExprKind::Operator(operator) => self.scalar_operator(operator, &args, expr.span)?,
            ExprKind::Pointwise(operator) => self.pointwise(operator, &args, expr.span)?,
            ExprKind::Cast(ring) => {
                self.builder.typed(Sugar::Cast, &[args[0].value], args[0].ty.with_ring(ring))
            }
            ExprKind::Zeros(ring) => {
                let mut sizes = [Dim::ONE; 2];
                for ((size, &operand), arg) in sizes.iter_mut().zip(operands).zip(&args) {
                    *size = self.size(operand, arg.span, "every size is that of an existing matrix")?;
                }
                self.builder.constant(Type { rows: sizes[0], cols: sizes[1], ring }, ring.zero())
            }
            ExprKind::PointwiseCall(name) => self.zip(name, &args)?,
            ExprKind::Apply(name) => self.apply(name, &args)?,
            ExprKind::Select(name) => self.select(name, &args)?,
            ExprKind::Call(name) => self.call(name, &args)?,
        };
        Ok(value.into())
    }

    fn property(&mut self, name: Name, of: Argument) -> Checked<Operand> {
        let size = match name.text {
            "T" => return Ok(self.builder.op(OpKind::Transpose, &[of.value]).into()),
            "nvals" => return Ok(self.builder.op(Sugar::Nvals, &[of.value]).into()),
            "nrows" => of.ty.rows,
            "ncols" => of.ty.cols,
            other => {
                let error = SourceError::new(name.span, format!("unknown property `{other}`"))
                    .help("the properties are `T`, `nrows`, `ncols` and `nvals`");
                return self.report(error.suggest(other, ["T", "nrows", "ncols", "nvals"]));
            }
        };
        Ok(Operand { value: self.builder.typed(OpKind::Size(size), &[], Type::INT), size: Some(size) })
    }

    fn product(&mut self, left: Argument, right: Argument, span: Span) -> Checked<Value> {
        let a = left.ty;
        let b = right.ty;
        if a.times(b).is_some() {
            return Ok(self.builder.matmul(left.value, right.value));
        }
        if a.cols == Dim::ONE && a.transposed().times(b).is_some() {
            let row = self.builder.op(OpKind::Transpose, &[left.value]);
            let product = self.builder.matmul(row, right.value);
            return Ok(self.builder.op(OpKind::Transpose, &[product]));
        }
        let (why, help) = if a.ring != b.ring {
            ("their semirings differ".to_string(), self.conversion(b, b.with_ring(a.ring), right.span))
        } else {
            let cols = self.dims.name(a.cols);
            let rows = self.dims.name(b.rows);
            (format!("the left has {cols} columns and the right {rows} rows"), self.product_help(left, right))
        };
        let message = format!("cannot multiply {} by {}: {why}", self.show(a), self.show(b));
        self.report(SourceError { span, message, help })
    }

    fn product_help(&self, left: Argument, right: Argument) -> Option<String> {
        let a = left.ty;
        let b = right.ty;
        let first = self.quote(left.span);
        let second = self.quote(right.span);
        Some(if a.is_scalar() && b.cols == Dim::ONE {
            format!("a scalar scales a column from the right: `{second} * {first}`")
        } else if a.is_scalar() || b.is_scalar() {
            "scale a matrix with `apply(f, A, s)`, where `f` multiplies two scalars".to_string()
        } else if a.cols == b.cols {
            format!("is a `.T` missing? `{first} * {}` fits", self.transposed(right.span))
        } else if a.rows == b.rows {
            format!("is a `.T` missing? `{} * {second}` fits", self.transposed(left.span))
        } else {
            return None;
        })
    }

    fn scalar_operator(&mut self, operator: Operator, args: &[Argument], span: Span) -> Checked<Value> {
        let Some(matrix) = args.iter().find(|arg| !arg.ty.is_scalar()) else {
            return self.pointwise(operator, args, span);
        };
        let symbol = operator.symbol();
        let help = match args {
            [a, b] if !a.ty.is_scalar() && !b.ty.is_scalar() => {
                format!("the pointwise form is `{} (.{symbol}) {}`", self.quote(a.span), self.quote(b.span))
            }
            [_, _] => "combine each entry with a scalar by `apply(f, A, s)`".to_string(),
            _ => "put it in a function of scalars, and use `apply(f, A)`".to_string(),
        };
        let message = format!("`{symbol}` takes scalars, but this is {}", self.show(matrix.ty));
        self.report(SourceError::new(matrix.span, message).help(help))
    }

    fn pointwise(&mut self, operator: Operator, args: &[Argument], span: Span) -> Checked<Value> {
        let symbol = operator.symbol();
        let ty = args[0].ty;
        if let [_, right] = args {
            self.expect(right.value, ty, right.span, &format!("the left side of `{symbol}` is"))?;
        }
        if operator.result(ty.ring).is_none() {
            let takes = Semiring::ALL.into_iter().filter(|&ring| operator.result(ring).is_some());
            let takes: Vec<String> = takes.map(|ring| format!("`{ring}`")).collect();
            let message = format!("`{symbol}` takes {}, not `{}`", takes.join(" or "), ty.ring);
            return self.report(SourceError::new(span, message).help("convert with `cast<…>(…)` first"));
        }
        let operands: Vec<Value> = args.iter().map(|arg| arg.value).collect();
        Ok(self.builder.op(Sugar::Operator(operator), &operands))
    }
}

fn bare_literal(text: &str, span: Span) -> SourceError {
    let help = match text {
        "true" | "false" => format!("write `bool({text})`"),
        _ if text.contains(['.', 'e', 'E']) => format!("write `real({text})`"),
        _ => format!("write `int({text})` or `real({text})`"),
    };
    SourceError::new(span, "a literal must name its semiring").help(help)
}
