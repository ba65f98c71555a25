//! What the passes are told, and what they have to tell.

use std::collections::BTreeMap;

use crate::diagnostic::{Remarks, Span};
use crate::ir::Function;
use crate::mechanism::Mechanisms;
use crate::semiring::Word;

/// What is known of an argument before the program is compiled.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Known {
    Scalar(Word),
    Entries { count: usize, all_equal: bool },
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Target {
    #[default]
    Sparse,
    Sql,
}

/// The rewrites from a function as it was to the form that was chosen. Costs are estimated work.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Derivation {
    pub function: String,
    pub cost_before: f64,
    pub cost_after: f64,
    pub proof: Proof,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Proof {
    /// For each line that rules have changed, its formula that they save most on, from first to last.
    pub formulas: Vec<Rewrite>,
    /// Each use of a rule, in order.
    pub steps: Vec<Rewrite>,
    /// Whether those are all the steps.
    pub is_whole: bool,
}

/// What some rules make of a formula, or of a part of one.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Rewrite {
    pub span: Span,
    /// Each once, with the one that saves most first.
    pub rules: Vec<String>,
    pub before: Form,
    pub after: Form,
}

impl Rewrite {
    pub fn saving(&self) -> f64 {
        self.before.cost - self.after.cost
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Form {
    /// Much as a program would spell it.
    pub text: String,
    /// That of computing it in full, in all rounds.
    pub cost: f64,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Context {
    pub strict_fp: bool,
    pub target: Target,
    pub mechanisms: Mechanisms,
    /// The values of size symbols, by name. They guide costs, and never change a result.
    pub sizes: BTreeMap<String, usize>,
    /// The function that `arguments` are for.
    pub entry: String,
    /// By the position of the parameter.
    pub arguments: BTreeMap<usize, Known>,
    /// Lines that explain the e-graph's rewrites are added here, if it is not `None`.
    pub explanation: Option<Vec<String>>,
    pub counters: BTreeMap<&'static str, usize>,
    pub remarks: Remarks,
    /// How the e-graph got to each function's form, if remarks are wanted.
    pub derivations: Vec<Derivation>,
}

impl Context {
    pub(super) fn argument(&self, function: &Function, position: usize) -> Option<Known> {
        self.arguments.get(&position).copied().filter(|_| function.name == self.entry)
    }

    pub(super) fn count(&mut self, what: &'static str, more: usize) {
        *self.counters.entry(what).or_default() += more;
    }
}
