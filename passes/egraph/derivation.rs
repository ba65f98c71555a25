//! egg's proofs as steps that a reader can follow: each with its place, and its formula before and after.
//!
//! A proof is a list of terms, each one rule away from the last, whose children have proofs of their own.
//! So a term has a first form, before those, and a last.

use std::rc::Rc;

use egg::{Explanation, Id, TreeTerm};
use rustc_hash::{FxHashMap, FxHashSet};

use super::facts::children_facts;
use super::import::Imported;
use super::language::{Head, Node};
use super::names::Names;
use crate::diagnostic::Span;
use crate::ir::{Dim, Type};
use crate::passes::context::{Form, Rewrite};
use crate::semiring::{ScalarOp, Word};

/// Each step takes a walk over its formula, and nobody reads more than these.
const MOST_STEPS: usize = 500;

/// A formula is spelled this deep, or less where it would then be longer than a line.
const MOST_DEPTH: usize = 6;
const MOST_BYTES: usize = 100;

type Term = Rc<TreeTerm<Node>>;

#[derive(Clone, Copy)]
enum End {
    First,
    Last,
}

impl End {
    fn children(self, term: &Term) -> impl Iterator<Item = &Term> {
        term.child_proofs.iter().map(move |proof| match self {
            End::First => &proof[0],
            End::Last => &proof[proof.len() - 1],
        })
    }
}

/// What a term's own node is, whichever form its children have.
#[derive(Clone, Copy)]
struct Priced {
    class: Id,
    cost: f64,
}

struct Reader<'a> {
    imported: &'a mut Imported,
    names: &'a Names,
    /// The first place at which the program computes each class.
    places: FxHashMap<Id, Span>,
    priced: FxHashMap<*const TreeTerm<Node>, Priced>,
    seen: FxHashSet<*const TreeTerm<Node>>,
    steps: Vec<Rewrite>,
    is_whole: bool,
}

/// The steps of the `proofs` in order, and whether those are all. One that has no place of its own gets `span`.
pub(super) fn steps(
    imported: &mut Imported,
    proofs: &[Explanation<Node>],
    names: &Names,
    span: Span,
) -> (Vec<Rewrite>, bool) {
    let places =
        imported.spans.iter().rev().map(|&(class, span)| (imported.egraph.find(class), span)).collect();
    let mut reader = Reader {
        imported,
        names,
        places,
        priced: FxHashMap::default(),
        seen: FxHashSet::default(),
        steps: Vec::new(),
        is_whole: true,
    };
    for proof in proofs {
        reader.follow(&proof.explanation_trees, span);
    }
    (reader.steps, reader.is_whole)
}

impl Reader<'_> {
    fn follow(&mut self, proof: &[Term], outer: Span) {
        let class = self.price(&proof[0]).class;
        // A constant is shared by all places that have it.
        let is_constant = self.imported.egraph[class].data.constant.is_some();
        let span = self.places.get(&class).copied().filter(|_| !is_constant).unwrap_or(outer);
        for (at, term) in proof.iter().enumerate() {
            if !self.seen.insert(Rc::as_ptr(term)) {
                continue;
            }
            if let Some(rule) = term.forward_rule.or(term.backward_rule) {
                self.add_step(span, rule.as_str(), &proof[at - 1], term);
            }
            for child in &term.child_proofs {
                self.follow(child, span);
            }
        }
    }

    fn add_step(&mut self, span: Span, rule: &str, before: &Term, after: &Term) {
        if self.steps.len() == MOST_STEPS {
            self.is_whole = false;
            return;
        }
        let before = self.form(before, End::Last);
        let after = self.form(after, End::First);
        let is_new = |known: &Rewrite| known.span != span || known.before != before || known.after != after;
        if self.steps.iter().all(is_new) {
            self.steps.push(Rewrite { span, rule: rule.to_string(), before, after });
        }
    }

    fn price(&mut self, term: &Term) -> Priced {
        if let Some(&priced) = self.priced.get(&Rc::as_ptr(term)) {
            return priced;
        }
        let children: Vec<Id> = End::First.children(term).map(|child| self.price(child).class).collect();
        let node = Node::new(term.node.head, &children);
        let egraph = &mut self.imported.egraph;
        let operands = children_facts(egraph, &node);
        let (facts, work) = egraph.analysis.infer(node.head, &operands).expect("only typed nodes are added");
        let class = egraph.lookup(node).expect("a proof has only nodes of its e-graph");
        let priced = Priced { class, cost: work * self.imported.frequencies[facts.stage] };
        self.priced.insert(Rc::as_ptr(term), priced);
        priced
    }

    fn form(&mut self, term: &Term, end: End) -> Form {
        let mut cost = 0.0;
        let mut counted = FxHashSet::default();
        let mut pending = vec![term];
        while let Some(part) = pending.pop() {
            let priced = self.price(part);
            if counted.insert((priced.class, part.node.head)) {
                cost += priced.cost;
                pending.extend(end.children(part));
            }
        }
        let mut spellings = (2..=MOST_DEPTH).rev().map(|depth| self.spell(term, end, depth));
        let text =
            spellings.find(|text| text.len() <= MOST_BYTES).unwrap_or_else(|| self.spell(term, end, 1));
        Form { text, cost }
    }

    fn spell(&self, term: &Term, end: End, depth: usize) -> String {
        let children: Vec<&Term> = end.children(term).collect();
        if depth == 0 && !children.is_empty() {
            return "…".to_string();
        }
        let plain = |child: &Term| self.spell(child, end, depth - 1);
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
            Head::Leaf(value) => self.names.get(value).to_string(),
            Head::Constant(ty, word) => constant(ty, word),
            Head::Ring(ring) => ring.name().to_string(),
            Head::Pin(_) => self.spell(children[0], end, depth),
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
