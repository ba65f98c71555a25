//! Expressions, checked from their leaves up.

use cranelift_entity::EntityRef;

use super::calls::Mapping;
use super::checker::{Checked, Checker, Operand};
use super::whole_numbers::{is_whole_number, ring_for};
use crate::diagnostic::{SourceError, Span};
use crate::ir::{OpKind, Sugar, Type, Value};
use crate::semiring::{Operator, Semiring};
use crate::syntax::ast::{Expr, ExprId, ExprKind, ExprTree, Name};
use crate::syntax::hints;

/// The value of each expression of a tree so far. One whose semiring is undecided has none yet.
struct Values {
    first: ExprId,
    all: Vec<Option<Checked<Operand>>>,
}

impl Values {
    fn get(&self, id: ExprId) -> Option<Checked<Operand>> {
        self.all[id.index() - self.first.index()]
    }

    /// The semiring of each operand that has one.
    fn rings(&self, expr: &Expr) -> Vec<Option<Semiring>> {
        // After an error any will do.
        let ring = |operand: Checked<Operand>| operand.map_or(Semiring::Real, |operand| operand.ty.ring);
        expr.operands.iter().map(|&id| self.get(id).map(ring)).collect()
    }

    fn operands(&self, expr: &Expr) -> Checked<Vec<Operand>> {
        expr.operands.iter().map(|&id| self.get(id).expect("it has been decided")).collect()
    }
}

impl<'a> Checker<'a> {
    /// The value of `tree`, where one of the semiring `wanted` should stand.
    pub(super) fn tree(&mut self, tree: ExprTree, wanted: Semiring) -> Checked<Operand> {
        let mut values = self.values(tree.first, tree.ids());
        self.settle(&mut values, tree.root, ring_for(wanted))
    }

    /// The results of `tree`, which are several if it is a call of a function that has several.
    pub(super) fn results(&mut self, tree: ExprTree) -> Checked<Vec<Operand>> {
        let expr = self.expr(tree.root);
        let ExprKind::Call(name) = expr.kind else { return Ok(vec![self.tree(tree, Semiring::Int)?]) };
        let mut values = self.values(tree.first, tree.ids().filter(|&id| id != tree.root));
        let args = self.decided_operands(&mut values, expr)?;
        self.builder.span = expr.span;
        let results = self.call(name, &args, expr.span)?;
        Ok(results.into_iter().map(|value| self.operand(value, expr.span)).collect())
    }

    fn values(&mut self, first: ExprId, ids: impl Iterator<Item = ExprId>) -> Values {
        let mut values = Values { first, all: Vec::new() };
        for id in ids {
            let expr = self.expr(id);
            if self.is_undecided(expr, &values.rings(expr)) {
                values.all.push(None);
                continue;
            }
            let operands = self.decided_operands(&mut values, expr);
            values
                .all
                .push(Some(operands.and_then(|operands| self.expression(expr, &operands, Semiring::Int))));
        }
        values
    }

    fn decided_operands(&mut self, values: &mut Values, expr: &Expr) -> Checked<Vec<Operand>> {
        let rings = values.rings(expr);
        for (position, &id) in
            expr.operands.iter().enumerate().filter(|&(position, _)| rings[position].is_none())
        {
            // An error is among the operands.
            let _ = self.settle(values, id, self.decide(expr, position, &rings));
        }
        values.operands(expr)
    }

    /// The value of `root`, with the whole numbers that are undecided within it in `ring`.
    fn settle(&mut self, values: &mut Values, root: ExprId, ring: Semiring) -> Checked<Operand> {
        let mut undecided = Vec::new();
        let mut pending = vec![root];
        while let Some(id) = pending.pop() {
            if values.get(id).is_none() {
                undecided.push(id);
                pending.extend(&self.expr(id).operands);
            }
        }
        for id in undecided.into_iter().rev() {
            let expr = self.expr(id);
            let value = values.operands(expr).and_then(|operands| self.expression(expr, &operands, ring));
            values.all[id.index() - values.first.index()] = Some(value);
        }
        values.get(root).expect("it has been decided")
    }

    /// `whole` is the semiring of `expr` if that is a bare whole number.
    fn expression(&mut self, expr: &Expr<'a>, args: &[Operand], whole: Semiring) -> Checked<Operand> {
        let operand = self.value_of(expr, args, whole)?;
        self.note_type(expr.span, operand.ty);
        Ok(operand)
    }

    fn value_of(&mut self, expr: &Expr<'a>, args: &[Operand], whole: Semiring) -> Checked<Operand> {
        let span = expr.span;
        self.builder.span = span;
        let value = match expr.kind {
            ExprKind::Variable(text) => return self.variable(Name { text, span }),
            ExprKind::Property(name) => return self.property(name, args[0], span),
            ExprKind::BareLiteral(text) => return self.bare_literal(text, whole, span),
            ExprKind::Literal(ring, value) => self.builder.constant(Type::scalar(ring), value),
            ExprKind::Operator(Operator::Mul) => self.product(args[0], args[1], span)?,
            ExprKind::Operator(operator) => {
                if args.iter().any(|arg| !arg.ty.is_scalar()) {
                    self.findings.addition(span, &format!("`{}` on a matrix", operator.symbol()));
                }
                self.pointwise(operator, args, span)?
            }
            ExprKind::Pointwise(operator) => self.pointwise(operator, args, span)?,
            ExprKind::Cast(ring) => {
                self.builder.typed(Sugar::Cast, &[args[0].value], args[0].ty.with_ring(ring))
            }
            ExprKind::Zeros(ring) => {
                let ty = self.sized(args, ring)?;
                self.builder.constant(ty, ring.zero())
            }
            ExprKind::Filled(name, ring) => self.filled(name, ring, args)?,
            ExprKind::Gather => {
                self.findings.addition(span, "an index");
                let selection = self.selection(args[1], args[0].ty)?;
                self.builder.matmul(selection, args[0].value)
            }
            ExprKind::PointwiseCall(name) => self.mapping(Mapping::Zip, name, args, span)?,
            ExprKind::Apply(name) => self.mapping(Mapping::Apply, name, args, span)?,
            ExprKind::Select(name) => self.mapping(Mapping::Select, name, args, span)?,
            ExprKind::Call(name) => {
                let results = self.call(name, args, span)?;
                self.only_result(name, &results)?
            }
        };
        let is_bare = matches!(expr.kind, ExprKind::Operator(Operator::Neg)) && args[0].is_bare;
        Ok(Operand { is_bare, ..self.operand(value, span) })
    }

    fn bare_literal(&mut self, text: &str, whole: Semiring, span: Span) -> Checked<Operand> {
        let ring = match text {
            "true" | "false" => Semiring::Bool,
            _ if is_whole_number(text) => whole,
            _ => Semiring::Real,
        };
        let error = SourceError::new(span, "a literal without its semiring is not portable");
        self.findings.additions.push(error.help(format!("write `{ring}({text})`")));
        let word = ring.parse(text).or_else(|why| self.report(SourceError::new(span, why)))?;
        let value = self.builder.constant(Type::scalar(ring), word);
        Ok(Operand { is_bare: ring != Semiring::Bool, ..self.operand(value, span) })
    }

    fn property(&mut self, name: Name, of: Operand, span: Span) -> Checked<Operand> {
        let (value, size): (Value, _) = match name.text {
            "T" => (self.builder.op(OpKind::Transpose, &[of.value]), None),
            "nvals" => (self.builder.op(Sugar::Nvals, &[of.value]), None),
            "nrows" | "ncols" => {
                let size = if name.text == "nrows" { of.ty.rows } else { of.ty.cols };
                (self.builder.typed(OpKind::Size(size), &[], Type::INT), Some(size))
            }
            other => {
                let error = SourceError::new(name.span, format!("unknown property `{other}`"))
                    .or_help(hints::for_foreign_name(other))
                    .or_help(Some("the properties are `T`, `nrows`, `ncols` and `nvals`"));
                return self.report(error.suggest(other, ["T", "nrows", "ncols", "nvals"]));
            }
        };
        Ok(Operand { size, ..self.operand(value, span) })
    }
}
