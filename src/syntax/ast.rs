//! The syntax tree. Expressions lie in an arena with operands before their operator, so that a
//! sum of any length is checked by a loop and not by recursion.

use cranelift_entity::{PrimaryMap, entity_impl};

use crate::diagnostic::Span;
use crate::semiring::{Operator, Semiring, Word};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct ExprId(u32);
entity_impl!(ExprId, "expr");

#[derive(Default)]
pub(crate) struct Program<'a> {
    pub functions: Vec<Function<'a>>,
    pub exprs: PrimaryMap<ExprId, Expr<'a>>,
}

#[derive(Clone, Copy)]
pub(crate) struct Name<'a> {
    pub text: &'a str,
    pub span: Span,
}

pub(crate) struct Function<'a> {
    pub name: Name<'a>,
    pub params: Vec<(Name<'a>, TypeName<'a>)>,
    pub result: TypeName<'a>,
    pub body: Vec<Statement<'a>>,
    pub returned: ExprTree,
}

/// A size is a symbol, or `None` for 1.
pub(crate) struct TypeName<'a> {
    pub sizes: [Option<Name<'a>>; 2],
    pub ring: Semiring,
}

/// The expressions from `first` to `root`, which are exactly the tree below `root`.
#[derive(Clone, Copy)]
pub(crate) struct ExprTree {
    pub first: ExprId,
    pub root: ExprId,
}

pub(crate) enum Statement<'a> {
    Assign(Assignment<'a>),
    For(Loop<'a>),
}

pub(crate) struct Assignment<'a> {
    pub target: Name<'a>,
    pub accumulates: bool,
    pub mask: Option<Mask<'a>>,
    pub fill: Option<Fill>,
    pub value: ExprTree,
    pub span: Span,
}

pub(crate) struct Mask<'a> {
    pub name: Name<'a>,
    pub complement: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Fill {
    Vector,
    Matrix,
}

pub(crate) struct Loop<'a> {
    pub counter: Name<'a>,
    /// Absent in a loop over a size.
    pub start: Option<ExprTree>,
    pub end: ExprTree,
    pub body: Vec<Statement<'a>>,
    pub until: Option<ExprTree>,
    pub span: Span,
}

pub(crate) struct Expr<'a> {
    pub kind: ExprKind<'a>,
    pub operands: Vec<ExprId>,
    pub span: Span,
}

pub(crate) enum ExprKind<'a> {
    Variable(&'a str),
    Literal(Semiring, Word),
    /// A number or truth value that lacks its semiring. It parses, so that the checker can say so.
    BareLiteral(&'a str),
    /// An operator on scalars, or the matrix product.
    Operator(Operator),
    Pointwise(Operator),
    PointwiseCall(Name<'a>),
    Property(Name<'a>),
    Cast(Semiring),
    /// `Matrix<r>(rows, cols)` or `Vector<r>(rows)`.
    Zeros(Semiring),
    Apply(Name<'a>),
    Select(Name<'a>),
    /// A built-in function or the program's own.
    Call(Name<'a>),
}

/// The built-in functions of one matrix.
pub(crate) const BUILT_INS: [&str; 7] =
    ["reduce", "reduceRows", "reduceCols", "diag", "pickAny", "tril", "triu"];

pub(crate) const KEYWORDS: [&str; 14] = [
    "func", "return", "for", "in", "until", "true", "false", "Matrix", "Vector", "cast", "zero", "one",
    "apply", "select",
];
