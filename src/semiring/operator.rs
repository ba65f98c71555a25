//! The operators and scalar functions of the source language, each of which is a scalar op or nearly so.

use strum::VariantArray;

use super::{ScalarOp, Semiring};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, VariantArray)]
pub(crate) enum Operator {
    Add,
    Sub,
    Mul,
    Div,
    Eq,
    Ne,
    Lt,
    Gt,
    Le,
    Ge,
    Not,
    Neg,
    Rem,
    FloorDiv,
    Min,
    Max,
    Abs,
    Sqrt,
    Exp,
    Log,
    Pow,
}

impl Operator {
    /// Its symbol in the source, its name in the IR, and its scalar op.
    fn describe(self) -> (&'static str, &'static str, ScalarOp) {
        match self {
            Self::Add => ("+", "add", ScalarOp::Add),
            Self::Sub => ("-", "sub", ScalarOp::Sub),
            Self::Mul => ("*", "mul", ScalarOp::Mul),
            Self::Div => ("/", "div", ScalarOp::Div),
            Self::Eq => ("==", "eq", ScalarOp::Eq),
            Self::Ne => ("!=", "ne", ScalarOp::Eq),
            Self::Lt => ("<", "lt", ScalarOp::Lt),
            Self::Gt => (">", "gt", ScalarOp::Lt),
            Self::Le => ("<=", "le", ScalarOp::Le),
            Self::Ge => (">=", "ge", ScalarOp::Le),
            Self::Not => ("!", "not", ScalarOp::Not),
            Self::Neg => ("-", "neg", ScalarOp::Sub),
            Self::Rem => ("%", "rem", ScalarOp::Rem),
            Self::FloorDiv => ("div", "floor_div", ScalarOp::FloorDiv),
            Self::Min => ("min", "min", ScalarOp::Min),
            Self::Max => ("max", "max", ScalarOp::Max),
            Self::Abs => ("abs", "abs", ScalarOp::Abs),
            Self::Sqrt => ("sqrt", "sqrt", ScalarOp::Sqrt),
            Self::Exp => ("exp", "exp", ScalarOp::Exp),
            Self::Log => ("log", "log", ScalarOp::Log),
            Self::Pow => ("pow", "pow", ScalarOp::Pow),
        }
    }

    pub fn symbol(self) -> &'static str {
        self.describe().0
    }

    pub fn name(self) -> &'static str {
        self.describe().1
    }

    /// The op whose type rule this operator shares.
    pub fn scalar_op(self) -> ScalarOp {
        self.describe().2
    }

    pub fn arity(self) -> usize {
        if self == Self::Neg { 1 } else { self.scalar_op().operands().len() }
    }

    /// Whether programs call it by its symbol, as they do `sqrt`.
    pub fn is_function(self) -> bool {
        self.symbol().starts_with(char::is_alphabetic)
    }

    /// The result's semiring, or `None` if the operator does not take operands of `ring`.
    pub fn result(self, ring: Semiring) -> Option<Semiring> {
        let op = self.scalar_op();
        op.result(&vec![ring; op.operands().len()])
    }
}
