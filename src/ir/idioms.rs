//! Common expressions, built and recognised in the spelling of the builder's level.

use super::{Builder, CheckSite, Dim, Kernel, Level, Loop, OpKind, Trips, Type, Value};
use crate::scalar::{Formula, FormulaBuilder, NodeKind, Term};
use crate::semiring::{ScalarOp, Semiring, Word};

impl Builder {
    /// The value at every position of `value`, if it is a constant in any level's spelling.
    pub fn constant_of(&self, value: Value) -> Option<Word> {
        let def = self.def(value)?;
        match &def.kind {
            OpKind::Constant(word) => Some(*word),
            OpKind::Ones => Some(self.ty(value).ring.one()),
            OpKind::Transpose if self.is_made_by(&OpKind::Ones, def.operands[0]) => {
                Some(self.ty(value).ring.one())
            }
            OpKind::Apply(formula) => match formula.root().kind {
                NodeKind::Constant(word) => Some(word),
                _ => None,
            },
            _ => None,
        }
    }

    pub fn transpose(&mut self, value: Value) -> Value {
        match self.operands_of(&OpKind::Transpose, value) {
            Some([inner]) => inner,
            None if self.ty(value).is_scalar() => value,
            None => self.op(OpKind::Transpose, &[value]),
        }
    }

    pub fn transpose_if(&mut self, transposed: bool, value: Value) -> Value {
        if transposed { self.transpose(value) } else { value }
    }

    /// What `value` is after any number of transposes, and whether that number is odd.
    pub fn untransposed(&self, mut value: Value) -> (Value, bool) {
        let mut transposed = false;
        while let Some([inner]) = self.operands_of(&OpKind::Transpose, value) {
            value = inner;
            transposed = !transposed;
        }
        (value, transposed)
    }

    pub fn without_transposes(&self, value: Value) -> Value {
        self.untransposed(value).0
    }

    pub fn is_made_by(&self, kind: &OpKind, value: Value) -> bool {
        self.def(value).is_some_and(|def| def.kind == *kind)
    }

    pub fn is_identity_matrix(&self, value: Value) -> bool {
        self.operands_of(&OpKind::Diag, value).is_some_and(|[diagonal]| self.is_ones(diagonal))
    }

    /// The formula and the operands, if a pointwise op made `value`.
    pub fn as_pointwise(&self, value: Value) -> Option<(&Formula, &[Value])> {
        let def = self.def(value)?;
        Some((def.kind.as_pointwise()?, &def.operands))
    }

    pub fn is_ones(&self, value: Value) -> bool {
        self.constant_of(value) == Some(self.ty(value).ring.one())
    }

    pub fn matmul(&mut self, left: Value, right: Value) -> Value {
        self.op(OpKind::MatMul, &[left, right])
    }

    /// `formula` at every position of `shape`, in this level's spelling.
    pub fn apply(&mut self, formula: Formula, operands: &[Value], shape: Type) -> Value {
        let ty = shape.with_ring(formula.ring());
        let kind =
            if self.level == Level::Kernel { Kernel::Map(formula).into() } else { OpKind::Apply(formula) };
        self.typed(kind, operands, ty)
    }

    /// A pointwise function of operands that have one shape.
    pub fn pointwise(
        &mut self,
        operands: &[Value],
        body: impl FnOnce(&mut FormulaBuilder, &[Term]) -> Term,
    ) -> Value {
        self.apply(Formula::build(&self.rings_of(operands), body), operands, self.ty(operands[0]))
    }

    pub fn scalar_op(&mut self, op: ScalarOp, operands: &[Value]) -> Value {
        self.pointwise(operands, |formula, params| formula.op(op, params))
    }

    pub fn constant(&mut self, ty: Type, value: Word) -> Value {
        match self.level {
            Level::Dec if ty.is_vector() && value == ty.ring.one() => self.ones(ty),
            Level::Dec => self.apply(Formula::constant(ty.ring, value), &[], ty),
            _ => self.typed(OpKind::Constant(value), &[], ty),
        }
    }

    /// A row or column of ones.
    pub fn ones(&mut self, ty: Type) -> Value {
        if self.level != Level::Dec {
            return self.constant(ty, ty.ring.one());
        }
        let column = self.typed(OpKind::Ones, &[], Type::column(ty.length(), ty.ring));
        if ty.cols == Dim::ONE { column } else { self.transpose(column) }
    }

    /// The sum of each row, as a product with ones.
    pub fn sum_rows(&mut self, value: Value) -> Value {
        let ty = self.ty(value);
        if ty.cols == Dim::ONE {
            return value;
        }
        let ones = self.ones(Type::column(ty.cols, ty.ring));
        self.matmul(value, ones)
    }

    pub fn sum_cols(&mut self, value: Value) -> Value {
        let ty = self.ty(value);
        if ty.rows == Dim::ONE {
            return value;
        }
        let ones = self.ones(Type::column(ty.rows, ty.ring).transposed());
        self.matmul(ones, value)
    }

    pub fn sum(&mut self, value: Value) -> Value {
        let columns = self.sum_cols(value);
        self.sum_rows(columns)
    }

    /// A scalar, a row or a column repeated to fill `shape`, as products with ones.
    pub fn fill(&mut self, repeated: Value, shape: Type) -> Value {
        let mut filled = repeated;
        let own = self.ty(repeated);
        if shape.rows != own.rows {
            let ones = self.ones(Type::column(shape.rows, own.ring));
            filled = self.matmul(ones, filled);
        }
        if shape.cols != own.cols {
            let ones = self.ones(Type::column(shape.cols, own.ring).transposed());
            filled = self.matmul(filled, ones);
        }
        filled
    }

    /// The same as one op of the `graphalg` or `core` dialect, if one is needed.
    pub fn broadcast(&mut self, repeated: Value, shape: Type) -> Value {
        let own = self.ty(repeated);
        if own.shape() == shape.shape() {
            return repeated;
        }
        self.typed(OpKind::Broadcast, &[repeated], shape.with_ring(own.ring))
    }

    /// The token after a check that is made only if `condition` holds.
    pub fn check_if(&mut self, condition: Value, site: &CheckSite, token: Value) -> Value {
        let outer_span = std::mem::replace(&mut self.span, site.span);
        let check = |builder: &mut Builder, token: &[Value]| {
            vec![builder.op(OpKind::Check(site.check.clone()), token)]
        };
        let token = self.branch(condition, &[token], check)[0];
        self.span = outer_span;
        token
    }

    /// What `body` makes of `inits` if `condition` holds, and else those themselves. In Core, that is a
    /// loop of no round or one.
    pub fn branch(
        &mut self,
        condition: Value,
        inits: &[Value],
        body: impl FnOnce(&mut Builder, &[Value]) -> Vec<Value>,
    ) -> Vec<Value> {
        if self.level != Level::Core {
            return self.repeat(Loop::plain(Trips::If), &[condition], None, inits, body);
        }
        let range =
            [self.constant(Type::INT, 0), self.scalar_op(ScalarOp::Cast(Semiring::Int), &[condition])];
        self.repeat(Loop::plain(Trips::Range), &range, Some(Type::INT), inits, |builder, args| {
            body(builder, &args[1..])
        })
    }

    /// A loop. `body` gets the index, if the form has one, and then the states.
    pub fn repeat(
        &mut self,
        form: Loop,
        range: &[Value],
        index: Option<Type>,
        inits: &[Value],
        body: impl FnOnce(&mut Builder, &[Value]) -> Vec<Value>,
    ) -> Vec<Value> {
        let states = self.types_of(inits);
        let span = self.span;
        let region = self.block(&[index.as_slice(), &states].concat(), body);
        self.span = span;
        self.push(OpKind::For(form), &[range, inits].concat(), &states, Some(region))
    }
}
