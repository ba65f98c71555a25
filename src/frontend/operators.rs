//! Operators, and the broadcasts that bring their operands to one shape.

use super::checker::{Checked, Checker, Operand};
use crate::diagnostic::{SourceError, Span};
use crate::ir::{Dim, OpKind, Sugar, Type, Value};
use crate::semiring::{Operator, ScalarOp, Semiring};

impl Checker<'_> {
    /// The operands in the shape that one of them has. `what` takes them, at `span`.
    pub(super) fn broadcast(&mut self, what: &str, operands: &[Operand], span: Span) -> Checked<Vec<Value>> {
        let mut widest = operands[0];
        for &operand in operands {
            if widest.ty.broadcasts_to(operand.ty) {
                widest = operand;
            } else if operand.ty.is_matrix() && !widest.ty.is_matrix() {
                // The narrow one is then the one that does not fit.
                widest = operand;
            }
        }
        if let Some(&odd) = operands.iter().find(|operand| !operand.ty.broadcasts_to(widest.ty)) {
            return self.report(self.differing_shapes(what, widest, odd));
        }
        if operands.iter().any(|operand| operand.ty.shape() != widest.ty.shape()) {
            self.findings.addition(span, "a broadcast");
        }
        Ok(operands.iter().map(|operand| self.builder.broadcast(operand.value, widest.ty)).collect())
    }

    fn differing_shapes(&self, what: &str, widest: Operand, odd: Operand) -> SourceError {
        let shapes = format!("{} and {}", self.show(widest.ty), self.show(odd.ty));
        let transposing = self.transposing(odd);
        let fits_transposed = odd.ty.transposed().broadcasts_to(widest.ty);
        let are_crossed = widest.ty.is_vector()
            && odd.ty.is_vector()
            && (widest.ty.cols == Dim::ONE) != (odd.ty.cols == Dim::ONE);
        let fix = fits_transposed.then(|| self.transpose_fix(odd.span));
        if !are_crossed {
            let error = SourceError::new(odd.span, format!("the shapes in {what} do not fit: {shapes}"));
            return error.or_help(fits_transposed.then_some(&transposing)).fix(fix);
        }
        let column = if odd.ty.cols == Dim::ONE { odd } else { widest };
        let repeated = format!("{} * ones<{}>(N).T", self.quote(column.span), column.ty.ring);
        let pairing = format!("for every pair, repeat the column: `{repeated}`");
        let help = if fits_transposed { format!("{transposing}; or {pairing}") } else { pairing };
        SourceError::new(odd.span, format!("in {what}, a column and a row make no matrix: {shapes}"))
            .help(help)
            .fix(fix)
    }

    /// Checks that two operands of `what` are in one semiring.
    pub(super) fn check_one_semiring(&mut self, what: &str, left: Operand, right: Operand) -> Checked<()> {
        if left.ty.ring == right.ty.ring {
            return Ok(());
        }
        let message =
            format!("{what} takes one semiring, but is given `{}` and `{}`", left.ty.ring, right.ty.ring);
        self.report(self.differing_semirings(left, right, message))
    }

    /// An operator or a scalar function at each position.
    pub(super) fn pointwise(
        &mut self,
        operator: Operator,
        operands: &[Operand],
        span: Span,
    ) -> Checked<Value> {
        let what = format!("`{}`", operator.symbol());
        if let &[left, right] = operands {
            self.check_one_semiring(&what, left, right)?;
        }
        let ring = operands[0].ty.ring;
        if operator.result(ring).is_none() {
            return self.report(self.unfit_semiring(operator, operands[0], span));
        }
        if operator.is_function() || operator == Operator::Rem {
            self.findings.addition(span, &what);
        } else if ring.is_tropical() && matches!(operator.scalar_op(), ScalarOp::Lt | ScalarOp::Le) {
            self.findings.addition(span, "an ordering of tropical values");
        }
        let values = self.broadcast(&what, operands, span)?;
        Ok(self.builder.op(Sugar::Operator(operator), &values))
    }

    fn unfit_semiring(&self, operator: Operator, first: Operand, span: Span) -> SourceError {
        let ring = first.ty.ring;
        let takes: Vec<Semiring> =
            Semiring::ALL.into_iter().filter(|&own| operator.result(own).is_some()).collect();
        let listed = match takes.as_slice() {
            [only] => format!("`{only}`"),
            [one, other] => format!("`{one}` or `{other}`"),
            _ => "numbers".to_string(),
        };
        let alike = takes.iter().copied().find(|own| own.domain() == ring.domain());
        let casting = self.casting(first, alike.unwrap_or(takes[0]));
        let help = match operator {
            Operator::Div if ring == Semiring::Int => {
                "`div(a, b)` rounds down; for a fraction, convert both sides with `cast<real>(…)`".to_string()
            }
            Operator::Sub if ring == Semiring::Bool => {
                "what is in `a` and not in `b` is `a (.*) !b`".to_string()
            }
            _ => casting,
        };
        SourceError::new(span, format!("`{}` takes {listed}, not `{ring}`", operator.symbol())).help(help)
    }

    pub(super) fn product(&mut self, left: Operand, right: Operand, span: Span) -> Checked<Value> {
        let a = left.ty;
        let b = right.ty;
        if a.times(b).is_some() {
            return Ok(self.builder.matmul(left.value, right.value));
        }
        if a.cols == Dim::ONE && a.transposed().times(b).is_some() {
            if a == b {
                let [first, second] = [left, right].map(|factor| self.quote(factor.span));
                let warning =
                    SourceError::new(span, "a product of two columns is their dot product, a scalar");
                let help = format!(
                    "write `{} * {second}` for that, or `{first} (.*) {second}` for the pointwise product",
                    self.transposed(left.span)
                );
                self.findings.warnings.push(warning.help(help).fix([self.transpose_fix(left.span)]));
            }
            let row = self.builder.op(OpKind::Transpose, &[left.value]);
            let product = self.builder.matmul(row, right.value);
            return Ok(self.builder.op(OpKind::Transpose, &[product]));
        }
        let start = format!("cannot multiply {} by {}", self.show(a), self.show(b));
        if a.ring != b.ring {
            return self.report(self.differing_semirings(
                left,
                right,
                format!("{start}: their semirings differ"),
            ));
        }
        if a.is_scalar() || b.is_scalar() {
            return self.pointwise(Operator::Mul, &[left, right], span);
        }
        let cols = self.dims.name(a.cols);
        let rows = self.dims.name(b.rows);
        let message = format!("{start}: the left has {cols} columns and the right {rows} rows");
        let turned = if a.cols == b.cols { Some(right) } else { (a.rows == b.rows).then_some(left) };
        let error = SourceError::new(span, message).or_help(self.product_help(left, right).as_deref());
        self.report(error.fix(turned.map(|factor| self.transpose_fix(factor.span))))
    }

    fn product_help(&self, left: Operand, right: Operand) -> Option<String> {
        let first = self.quote(left.span);
        let second = self.quote(right.span);
        let mut options = Vec::new();
        if left.ty.cols == right.ty.cols {
            options.push(format!("is a `.T` missing? `{first} * {}` fits", self.transposed(right.span)));
        } else if left.ty.rows == right.ty.rows {
            options.push(format!("is a `.T` missing? `{} * {second}` fits", self.transposed(left.span)));
        }
        if left.ty.broadcasts_to(right.ty) || right.ty.broadcasts_to(left.ty) {
            options.push(format!("the pointwise product is `{first} (.*) {second}`"));
        }
        (!options.is_empty()).then(|| options.join("; "))
    }

    /// The matrix that is true at each of `targets`, among the positions of `size`.
    pub(super) fn pointers(&mut self, targets: Operand, size: Dim) -> Checked<Value> {
        let wanted = Type::column(targets.ty.rows, Semiring::Int);
        let mut column = targets.value;
        if targets.ty.ring.domain() == Semiring::Int.domain() && targets.ty.ring != Semiring::Int {
            column = self.builder.typed(Sugar::Cast, &[column], targets.ty.with_ring(Semiring::Int));
        }
        if self.builder.ty(column) != wanted {
            let message =
                format!("positions are a column of integers, but this is {}", self.show(targets.ty));
            let help = match targets.ty.ring {
                Semiring::Bool => Some(format!(
                    "a mask chooses entries in `x<{0}> = …` and `where({0}, a, b)`",
                    self.quote(targets.span)
                )),
                _ => self.conversion(targets, Type::column(targets.ty.length(), Semiring::Int)),
            };
            return self.report(SourceError::new(targets.span, message).or_help(help.as_deref()));
        }
        Ok(self.builder.typed(
            Sugar::Pointers,
            &[column],
            Type { cols: size, ring: Semiring::Bool, ..wanted },
        ))
    }

    /// The same in the semiring of `indexed`, and among its rows.
    pub(super) fn selection(&mut self, targets: Operand, indexed: Type) -> Checked<Value> {
        if targets.is_bare && self.quote(targets.span).starts_with(['0', '-']) {
            let error = SourceError::new(targets.span, "positions count from 1");
            return self.report(error.help("the first entry is `x[1]`, and the last `x[x.nrows]`"));
        }
        let pointers = self.pointers(targets, indexed.rows)?;
        Ok(self.builder.typed(Sugar::Cast, &[pointers], self.builder.ty(pointers).with_ring(indexed.ring)))
    }
}
