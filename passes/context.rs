//! What the passes are told, and what they have to tell.

use std::collections::BTreeMap;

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
}

impl Context {
    pub(super) fn argument(&self, function: &Function, position: usize) -> Option<Known> {
        self.arguments.get(&position).copied().filter(|_| function.name == self.entry)
    }

    pub(super) fn count(&mut self, what: &'static str, more: usize) {
        *self.counters.entry(what).or_default() += more;
    }
}
