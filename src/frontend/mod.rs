//! Type checking, which turns the AST into the `graphalg` dialect as it goes.
//!
//! An expression with an error has no value, and whatever uses it stays silent. So each mistake is
//! reported once, and checking goes on to the next.

mod assignment;
mod built_ins;
mod calls;
mod casts;
mod checker;
mod control;
mod expression;
mod function;
mod imports;
mod mismatch;
mod operators;
mod whole_numbers;

pub(crate) use imports::{Compiled, Examined, Insight, Reader, check, examine};

#[cfg(test)]
pub(crate) fn built_in_names() -> impl Iterator<Item = &'static str> {
    built_ins::BuiltIn::all().map(|(name, _)| name)
}
