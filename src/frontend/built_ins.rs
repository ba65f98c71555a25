//! The functions that need no definition. A program's own functions and variables hide those that were
//! added to the paper's.

use strum::VariantArray;

use super::checker::{Checked, Checker, Operand};
use crate::diagnostic::{SourceError, Span};
use crate::ir::{Axis, Dim, Extreme, OpKind, Sugar, Type, Value};
use crate::semiring::{Operator, Semiring};
use crate::syntax::ast::{BUILT_INS, Name};
use crate::syntax::hints;

const FROM_A_MATRIX: &str = "every size is that of an existing matrix";

#[derive(Clone)]
pub(super) enum BuiltIn {
    /// An op on one operand.
    Op(OpKind),
    Scalar(Operator),
    Where,
    Trace,
    Positions,
    Pointers,
}

impl BuiltIn {
    pub fn all() -> impl Iterator<Item = (&'static str, BuiltIn)> {
        let of_matrices = [
            ("reduce", BuiltIn::Op(OpKind::Reduce(Axis::All))),
            ("reduceRows", BuiltIn::Op(OpKind::Reduce(Axis::Rows))),
            ("reduceCols", BuiltIn::Op(OpKind::Reduce(Axis::Cols))),
            ("diag", BuiltIn::Op(OpKind::Diag)),
            ("pickAny", BuiltIn::Op(OpKind::PickAny)),
            ("tril", BuiltIn::Op(OpKind::Tril)),
            ("triu", BuiltIn::Op(OpKind::Triu)),
            ("minRows", BuiltIn::Op(Sugar::OfRows(Extreme::Least).into())),
            ("maxRows", BuiltIn::Op(Sugar::OfRows(Extreme::Greatest).into())),
            ("pickMin", BuiltIn::Op(Sugar::Pick(Extreme::Least).into())),
            ("pickMax", BuiltIn::Op(Sugar::Pick(Extreme::Greatest).into())),
            ("where", BuiltIn::Where),
            ("trace", BuiltIn::Trace),
            ("positions", BuiltIn::Positions),
            ("pointers", BuiltIn::Pointers),
        ];
        let of_scalars = Operator::VARIANTS.iter().filter(|operator| operator.is_function());
        of_matrices
            .into_iter()
            .chain(of_scalars.map(|&operator| (operator.symbol(), BuiltIn::Scalar(operator))))
    }

    pub fn named(name: &str) -> Option<BuiltIn> {
        BuiltIn::all().find(|(own, _)| *own == name).map(|(_, built_in)| built_in)
    }

    fn arity(&self) -> usize {
        match self {
            BuiltIn::Op(_) | BuiltIn::Trace | BuiltIn::Positions => 1,
            BuiltIn::Scalar(operator) => operator.arity(),
            BuiltIn::Pointers => 2,
            BuiltIn::Where => 3,
        }
    }
}

impl Checker<'_> {
    fn is_hidden(&self, name: &str) -> bool {
        self.file.functions.contains_key(name) || self.variables.contains_key(name)
    }

    /// The built-in function that `name` stands for here.
    pub(super) fn built_in(&self, name: Name) -> Option<BuiltIn> {
        BuiltIn::named(name.text).filter(|_| !self.is_hidden(name.text))
    }

    pub(super) fn call_built_in(
        &mut self,
        name: Name,
        built_in: BuiltIn,
        args: &[Operand],
        span: Span,
    ) -> Checked<Value> {
        self.check_count(name, [built_in.arity(); 2], args.len())?;
        if !BUILT_INS.contains(&name.text) && !matches!(built_in, BuiltIn::Scalar(_)) {
            self.findings.addition(name.span, &format!("`{}`", name.text));
        }
        match built_in {
            BuiltIn::Op(OpKind::Diag) => self.diag(args[0]),
            BuiltIn::Op(kind) => Ok(self.builder.op(kind, &[args[0].value])),
            BuiltIn::Scalar(operator) => self.pointwise(operator, args, span),
            BuiltIn::Where => {
                self.check_one_semiring("`where`", args[1], args[2])?;
                let values = self.broadcast("`where`", args, span)?;
                let &[condition, then, otherwise] = values.as_slice() else {
                    unreachable!("they were counted")
                };
                Ok(self.builder.op(Sugar::Mask { complement: false }, &[otherwise, condition, then]))
            }
            BuiltIn::Trace => self.trace(args[0]),
            BuiltIn::Positions => {
                let size = self.size(args[0], FROM_A_MATRIX)?;
                Ok(self.builder.typed(Sugar::Positions, &[], Type::column(size, Semiring::Int)))
            }
            BuiltIn::Pointers => {
                let size = self.size(args[1], FROM_A_MATRIX)?;
                self.pointers(args[0], size)
            }
        }
    }

    fn diag(&mut self, vector: Operand) -> Checked<Value> {
        if vector.ty.is_matrix() {
            let message = format!("`diag` takes a row or a column, but this is {}", self.show(vector.ty));
            return self
                .report(SourceError::new(vector.span, message).or_help(hints::for_foreign_name("diagonal")));
        }
        let is_row = vector.ty.cols != Dim::ONE;
        let column = if is_row { self.builder.op(OpKind::Transpose, &[vector.value]) } else { vector.value };
        Ok(self.builder.op(OpKind::Diag, &[column]))
    }

    fn identity(&mut self, size: Dim, ring: Semiring) -> Value {
        let ones = self.builder.ones(Type::column(size, ring));
        self.builder.op(OpKind::Diag, &[ones])
    }

    fn trace(&mut self, matrix: Operand) -> Checked<Value> {
        let ty = matrix.ty;
        if ty.rows != ty.cols {
            let message = format!("`trace` takes a square matrix, but this is {}", self.show(ty));
            return self.report(SourceError::new(matrix.span, message));
        }
        let identity = self.identity(ty.rows, ty.ring);
        let diagonal = self.builder.op(Sugar::Operator(Operator::Mul), &[matrix.value, identity]);
        Ok(self.builder.op(OpKind::Reduce(Axis::All), &[diagonal]))
    }

    /// The type of so many rows, and of so many columns if those are given too.
    pub(super) fn sized(&mut self, sizes: &[Operand], ring: Semiring) -> Checked<Type> {
        let mut shape = [Dim::ONE; 2];
        for (dim, &size) in shape.iter_mut().zip(sizes) {
            *dim = self.size(size, FROM_A_MATRIX)?;
        }
        Ok(Type { rows: shape[0], cols: shape[1], ring })
    }

    /// `name<ring>(sizes)`.
    pub(super) fn filled(&mut self, name: Name, ring: Semiring, sizes: &[Operand]) -> Checked<Value> {
        let error = |message: String| SourceError::new(name.span, message);
        if !["ones", "identity"].contains(&name.text) {
            let error = error(format!("`{}` takes no semiring", name.text));
            return self.report(error.or_help(hints::for_foreign_name(name.text)));
        }
        if self.is_hidden(name.text) {
            return self.report(
                error(format!("the program's own `{}` hides the built-in function", name.text))
                    .help("rename it"),
            );
        }
        let is_identity = name.text == "identity";
        self.check_count(name, [1, if is_identity { 1 } else { 2 }], sizes.len())?;
        self.findings.addition(name.span, &format!("`{}`", name.text));
        let ty = self.sized(sizes, ring)?;
        Ok(if is_identity { self.identity(ty.rows, ring) } else { self.builder.constant(ty, ring.one()) })
    }
}
