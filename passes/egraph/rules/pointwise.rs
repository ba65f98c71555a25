//! Patterns for the laws that hold of every pointwise op. A new scalar op gets these by itself.

use crate::semiring::{Role, ScalarOp, Semiring};

pub(super) struct Pointwise {
    /// The op in a rule's name.
    pub noun: &'static str,
    /// The start of its pattern.
    head: String,
    /// The names of its operands' variables.
    pub operands: Vec<&'static str>,
}

impl Pointwise {
    pub fn all() -> Vec<Pointwise> {
        ScalarOp::all(Semiring::Bool).filter_map(Pointwise::of).collect()
    }

    fn of(op: ScalarOp) -> Option<Pointwise> {
        let names = op.in_rules()?;
        let mut head = names.symbol.to_string();
        if let ScalarOp::Cast(_) = op {
            head += " ?r";
        }
        let mut value_names = ["a", "b", "c"].into_iter();
        let operands = op.operands().iter().map(|role| match role {
            Role::Condition => "m",
            Role::Value => value_names.next().expect("an op has at most three operands"),
        });
        Some(Pointwise { noun: names.noun, head, operands: operands.collect() })
    }

    /// The op's pattern, with each operand as `spell` writes it.
    pub fn pattern(&self, spell: impl Fn(&str) -> String) -> String {
        let operands: Vec<String> = self.operands.iter().map(|operand| spell(operand)).collect();
        format!("({} {})", self.head, operands.join(" "))
    }
}
