//! The syntax tree. Expressions lie in an arena with operands before their operator, so that a
//! sum of any length is checked by a loop and not by recursion.

use cranelift_entity::{PrimaryMap, entity_impl};

use crate::diagnostic::{SourceError, Span};
use crate::semiring::{Operator, Semiring, Word};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct ExprId(u32);
entity_impl!(ExprId, "expr");

/// One file. Any text has a tree: what does not parse is left out of it, and is among its errors.
#[derive(Default)]
pub(crate) struct Program<'a> {
    pub imports: Vec<Import<'a>>,
    pub functions: Vec<Function<'a>>,
    /// The functions of which only the name could be read.
    pub broken: Vec<Name<'a>>,
    pub exprs: PrimaryMap<ExprId, Expr<'a>>,
    pub comments: Vec<Comment<'a>>,
    /// In order. Any other `<`, `>` or `-` is a bracket or a sign.
    pub infixes: Vec<Infix>,
    pub errors: Vec<SourceError>,
    pub warnings: Vec<SourceError>,
}

#[derive(Clone, Copy)]
pub(crate) struct Comment<'a> {
    /// From its slashes to the end of its line.
    pub text: &'a str,
    pub span: Span,
    pub is_in_function: bool,
}

/// What a comment says of a parameter: `// default NAME = VALUE` or `// missing NAME = VALUE`.
pub(crate) struct Directive<'a> {
    pub keyword: &'a str,
    pub parameter: Name<'a>,
    pub value: &'a str,
}

impl<'a> Comment<'a> {
    pub const KEYWORDS: [&'static str; 2] = ["default", "missing"];

    /// The function that it stands in, or else next above. `start` gives the offset of each one's name.
    pub fn nearest<'f, F>(&self, functions: &'f [F], start: impl Fn(&F) -> usize) -> Option<&'f F> {
        let next = functions.partition_point(|function| start(function) < self.span.end as usize);
        functions.get(if self.is_in_function { next.saturating_sub(1) } else { next })
    }

    /// Only a comment that has a line of its own in `file` can be one.
    pub fn directive(&self, file: &str) -> Option<Directive<'a>> {
        let (keyword, rest) = self.text.strip_prefix("// ")?.split_once(' ')?;
        let (parameter, value) = rest.split_once('=').filter(|_| Comment::KEYWORDS.contains(&keyword))?;
        let before = file[..self.span.start as usize].rsplit('\n').next()?;
        let start = self.span.end as usize - rest.trim_start().len();
        let text = parameter.trim();
        let parameter = Name { text, span: Span::new(start, start + text.len()) };
        before.trim().is_empty().then_some(Directive { keyword, parameter, value: value.trim() })
    }
}

/// The symbol of a binary operator, which for a pointwise one is four tokens.
#[derive(Clone, Copy)]
pub(crate) struct Infix {
    pub span: Span,
    /// The greater, the more tightly it binds.
    pub binding: u8,
}

pub(crate) struct Import<'a> {
    pub origin: Origin<'a>,
    pub span: Span,
}

pub(crate) enum Origin<'a> {
    Library(&'a str),
    File(String),
}

#[derive(Clone, Copy)]
pub(crate) struct Name<'a> {
    pub text: &'a str,
    pub span: Span,
}

pub(crate) struct Function<'a> {
    pub name: Name<'a>,
    pub params: Vec<Parameter<'a>>,
    pub results: Vec<Outcome<'a>>,
    pub body: Vec<Statement<'a>>,
    /// Empty if the `return` does not parse.
    pub returned: Vec<ExprTree>,
}

pub(crate) struct Parameter<'a> {
    pub name: Name<'a>,
    pub ty: TypeName<'a>,
    pub default: Option<ExprTree>,
}

/// One of a function's results.
pub(crate) struct Outcome<'a> {
    pub name: Option<Name<'a>>,
    pub ty: TypeName<'a>,
}

/// A size is a symbol, or `None` for 1.
pub(crate) struct TypeName<'a> {
    pub sizes: [Option<Name<'a>>; 2],
    pub ring: Semiring,
    pub ring_span: Span,
}

/// The expressions from `first` to `root`, which are exactly the tree below `root`.
#[derive(Clone, Copy)]
pub(crate) struct ExprTree {
    pub first: ExprId,
    pub root: ExprId,
}

impl ExprTree {
    /// Each operand comes before its operator.
    pub fn ids(self) -> impl Iterator<Item = ExprId> {
        (self.first.0..=self.root.0).map(ExprId)
    }
}

pub(crate) enum Statement<'a> {
    Assign(Assignment<'a>),
    Unpack(Unpacking<'a>),
    For(Loop<'a>),
    If(Branch<'a>),
    Check(Check),
    /// It does not parse, and seems to assign these names.
    Broken(Vec<Name<'a>>),
}

impl<'a> Statement<'a> {
    /// The expressions that stand in it, but not those of the statements within it.
    pub fn trees(&self) -> Vec<ExprTree> {
        match self {
            Statement::Assign(Assignment { mask, targets, value, .. }) => {
                [mask.map(|mask| mask.tree), *targets, Some(*value)].into_iter().flatten().collect()
            }
            Statement::Unpack(unpacking) => vec![unpacking.call],
            Statement::For(source) => {
                [source.start, Some(source.end), source.until].into_iter().flatten().collect()
            }
            Statement::If(branch) => vec![branch.condition],
            Statement::Check(_) | Statement::Broken(_) => vec![],
        }
    }

    /// The variables that it assigns itself.
    pub fn targets(&self) -> &[Name<'a>] {
        match self {
            Statement::Assign(assignment) => std::slice::from_ref(&assignment.target),
            Statement::Unpack(Unpacking { names, .. }) | Statement::Broken(names) => names,
            Statement::For(_) | Statement::If(_) | Statement::Check(_) => &[],
        }
    }

    pub fn blocks(&self) -> Vec<&[Statement<'a>]> {
        match self {
            Statement::For(source) => vec![&source.body],
            Statement::If(branch) => vec![&branch.then, &branch.otherwise],
            Statement::Assign(_) | Statement::Unpack(_) | Statement::Check(_) | Statement::Broken(_) => {
                vec![]
            }
        }
    }
}

pub(crate) struct Assignment<'a> {
    pub target: Name<'a>,
    /// That of `+=` or `-=`.
    pub operator: Option<Operator>,
    pub mask: Option<Mask>,
    pub fill: Option<Fill>,
    /// The `f` of `x[f] += y`.
    pub targets: Option<ExprTree>,
    pub value: ExprTree,
    pub span: Span,
}

/// `a, b = f(…);`
pub(crate) struct Unpacking<'a> {
    pub names: Vec<Name<'a>>,
    pub call: ExprTree,
    pub span: Span,
}

#[derive(Clone, Copy)]
pub(crate) struct Mask {
    pub tree: ExprTree,
    pub complement: bool,
}

pub(crate) struct Branch<'a> {
    pub condition: ExprTree,
    pub then: Vec<Statement<'a>>,
    /// After `else if`, it is that one statement.
    pub otherwise: Vec<Statement<'a>>,
    pub span: Span,
}

/// `error("…");` or `warning("…");`
pub(crate) struct Check {
    pub is_error: bool,
    pub text: String,
    pub span: Span,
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
    /// A number or truth value that does not name its semiring.
    BareLiteral(&'a str),
    /// `*` is the matrix product, and any other acts at each position.
    Operator(Operator),
    Pointwise(Operator),
    PointwiseCall(Name<'a>),
    Property(Name<'a>),
    Cast(Semiring),
    /// `Matrix<r>(rows, cols)` or `Vector<r>(rows)`.
    Zeros(Semiring),
    /// `ones<r>(…)` or `identity<r>(…)`.
    Filled(Name<'a>, Semiring),
    /// `x[f]`.
    Gather,
    Apply(Name<'a>),
    Select(Name<'a>),
    /// A built-in function or the program's own.
    Call(Name<'a>),
}

/// The paper's functions of one matrix. Unlike those that were added, their names are reserved.
pub(crate) const BUILT_INS: [&str; 7] =
    ["reduce", "reduceRows", "reduceCols", "diag", "pickAny", "tril", "triu"];

pub(crate) const KEYWORDS: [&str; 14] = [
    "func", "return", "for", "in", "until", "true", "false", "Matrix", "Vector", "cast", "zero", "one",
    "apply", "select",
];
