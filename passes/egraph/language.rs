//! The e-graph's terms. Each scalar op is a node of its own that acts on whole matrices, so one
//! rule serves inside and between pointwise functions, and fusion is left to the way out.

use std::fmt;

use egg::{FromOp, Id, Language};
use smallvec::SmallVec;

use crate::ir::{Dim, OpKind, Type, Value};
use crate::semiring::{ScalarOp, Semiring, Word};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Head {
    /// An argument of a block, or a result of a loop.
    Leaf(Value),
    Constant(Type, Word),
    /// The first child of a cast, so that a rule can be about any cast.
    Ring(Semiring),
    Transpose,
    Diag,
    Tril,
    PickAny,
    /// Into a size.
    Pointers(Dim),
    MatMul,
    Cast,
    Scalar(ScalarOp),
    /// A pointwise function that no rule looks into, by its number in the analysis.
    Opaque(usize),
    /// Its child, which no rule sees through it, and which it offers from this stage on.
    Pin(usize),
    Derived(Derived),
}

/// On the right of a rule, a leaf that is made to fit the matched term.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Derived {
    Ring,
    Zero,
    One,
    OnesColumn,
    OnesRow,
    /// The matched term's constant: whole, as a column, or as a row.
    Value,
    ValueColumn,
    ValueRow,
    /// The column of ones that is as tall as its child.
    OnesLike,
}

/// The heads that rules can name, but for scalar ops and semirings, which have their own names.
const NAMES: &[(&str, Head)] = &[
    ("T", Head::Transpose),
    ("diag", Head::Diag),
    ("tril", Head::Tril),
    ("pickAny", Head::PickAny),
    ("*", Head::MatMul),
    ("cast", Head::Cast),
    ("ring", Head::Derived(Derived::Ring)),
    ("zero", Head::Derived(Derived::Zero)),
    ("one", Head::Derived(Derived::One)),
    ("ones-column", Head::Derived(Derived::OnesColumn)),
    ("ones-row", Head::Derived(Derived::OnesRow)),
    ("value", Head::Derived(Derived::Value)),
    ("value-column", Head::Derived(Derived::ValueColumn)),
    ("value-row", Head::Derived(Derived::ValueRow)),
    ("ones-like", Head::Derived(Derived::OnesLike)),
];

impl Head {
    /// The position of the first child that is a matrix.
    pub fn first_operand(self) -> usize {
        usize::from(self == Head::Cast)
    }

    /// The op of a node that is not pointwise and no leaf.
    pub fn op_kind(self) -> Option<OpKind> {
        match self {
            Head::Transpose => Some(OpKind::Transpose),
            Head::Diag => Some(OpKind::Diag),
            Head::Tril => Some(OpKind::Tril),
            Head::PickAny => Some(OpKind::PickAny),
            Head::Pointers(_) => Some(OpKind::Pointers),
            Head::MatMul => Some(OpKind::MatMul),
            Head::Leaf(_) | Head::Constant(..) | Head::Ring(_) | Head::Pin(_) | Head::Derived(_) => None,
            Head::Cast | Head::Scalar(_) | Head::Opaque(_) => None,
        }
    }

    /// What rules call it.
    fn name(self) -> Option<&'static str> {
        match self {
            Head::Scalar(op) => op.in_rules().map(|names| names.symbol),
            Head::Ring(ring) => Some(ring.name()),
            _ => NAMES.iter().find(|&&(_, head)| head == self).map(|&(name, _)| name),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Node {
    pub head: Head,
    pub children: SmallVec<[Id; 4]>,
}

impl Node {
    pub fn new(head: Head, children: &[Id]) -> Node {
        Node { head, children: children.into() }
    }

    /// The children that are matrices.
    pub fn operands(&self) -> &[Id] {
        &self.children[self.head.first_operand()..]
    }
}

impl Language for Node {
    type Discriminant = Head;

    fn discriminant(&self) -> Head {
        self.head
    }

    fn matches(&self, other: &Node) -> bool {
        self.head == other.head && self.children.len() == other.children.len()
    }

    fn children(&self) -> &[Id] {
        &self.children
    }

    fn children_mut(&mut self) -> &mut [Id] {
        &mut self.children
    }
}

impl FromOp for Node {
    type Error = String;

    fn from_op(name: &str, children: Vec<Id>) -> Result<Node, String> {
        let listed = NAMES.iter().map(|&(_, head)| head);
        let scalar_ops = ScalarOp::all(Semiring::Bool).map(Head::Scalar);
        let mut heads = listed.chain(scalar_ops).chain(Semiring::ALL.map(Head::Ring));
        let head = heads.find(|head| head.name() == Some(name)).ok_or(format!("no op is called `{name}`"))?;
        Ok(Node::new(head, &children))
    }
}

impl fmt::Display for Node {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.head.name() {
            Some(name) => f.write_str(name),
            None => write!(f, "{:?}", self.head),
        }
    }
}
