//! The terms of egg's proofs, and their spelling.
//!
//! A proof is a list of terms, each one rule away from the last, whose children have proofs of their own.
//! So a term has a first form, before those, and a last.

use std::rc::Rc;

use egg::TreeTerm;

use super::language::{Head, Node};
use super::names::Names;
use crate::ir::{Dim, Type};
use crate::semiring::{ScalarOp, Word};

/// A formula is spelled this deep, or less where it would then be too long to take in.
const MOST_DEPTH: usize = 8;
const MOST_BYTES: usize = 120;

pub(super) type Term = Rc<TreeTerm<Node>>;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum End {
    First,
    Last,
}

impl End {
    pub fn children(self, term: &Term) -> impl Iterator<Item = &Term> {
        term.child_proofs.iter().map(move |proof| match self {
            End::First => &proof[0],
            End::Last => &proof[proof.len() - 1],
        })
    }
}

/// One form of `term`, much as a program would write it. An ellipsis stands for what lies too deep.
pub(super) fn spelled(term: &Term, end: End, names: &Names) -> String {
    let mut spellings = (2..=MOST_DEPTH).rev().map(|depth| spell(term, end, names, depth));
    spellings.find(|text| text.len() <= MOST_BYTES).unwrap_or_else(|| spell(term, end, names, 1))
}

fn spell(term: &Term, end: End, names: &Names, depth: usize) -> String {
    let children: Vec<&Term> = end.children(term).collect();
    if depth == 0 && !children.is_empty() {
        return "…".to_string();
    }
    let plain = |child: &Term| spell(child, end, names, depth - 1);
    let operand = |child: &Term| match plain(child) {
        text if depth > 1 && infix(&without_pins(child, end).node).is_some() => format!("({text})"),
        text => text,
    };
    if let Some(symbol) = infix(&term.node) {
        return format!("{} {symbol} {}", operand(children[0]), operand(children[1]));
    }
    let call = |name: &str| {
        format!("{name}({})", children.iter().copied().map(plain).collect::<Vec<_>>().join(", "))
    };
    match term.node.head {
        Head::Leaf(value) => names.get(value).to_string(),
        Head::Constant(ty, word) => constant(ty, word),
        Head::Ring(ring) => ring.name().to_string(),
        Head::Pin(_) => spell(children[0], end, names, depth),
        Head::Transpose => format!("{}.T", operand(children[0])),
        Head::Cast => format!("cast<{}>({})", plain(children[0]), plain(children[1])),
        Head::Pointers(_) => call("pointers"),
        Head::Opaque(_) => call("apply"),
        Head::Scalar(ScalarOp::Select) => call("where"),
        Head::Scalar(op) => call(op.name()),
        Head::Diag | Head::Tril | Head::PickAny | Head::MatMul | Head::Derived(_) => {
            call(&term.node.to_string())
        }
    }
}

fn without_pins(mut term: &Term, end: End) -> &Term {
    while let Head::Pin(_) = term.node.head {
        term = end.children(term).next().expect("a pin has a child");
    }
    term
}

/// The operator that a program writes between the children of `node`, if there is one.
fn infix(node: &Node) -> Option<&'static str> {
    match node.head {
        Head::MatMul => Some("*"),
        Head::Scalar(ScalarOp::Mul) => Some("(.*)"),
        Head::Scalar(op) => {
            let symbol = op.in_rules()?.symbol.trim_start_matches('.');
            (node.children.len() == 2 && !symbol.starts_with(char::is_alphabetic)).then_some(symbol)
        }
        _ => None,
    }
}

fn constant(ty: Type, word: Word) -> String {
    match ty.ring.show(word) {
        value if ty.is_scalar() => value,
        _ if word == ty.ring.one() && ty.rows == Dim::ONE => "ones.T".to_string(),
        _ if word == ty.ring.one() => "ones".to_string(),
        value => format!("filled({value})"),
    }
}
