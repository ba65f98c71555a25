//! The program's own errors and warnings.
//!
//! A check takes a token and gives one. A function that has checks takes its first token as its last
//! argument, hands it from check to check and through loops and calls, and yields it last. So to
//! every pass a check is an op like any other, on which the function's outcome depends. It is never
//! dropped, never leaves its branch or loop, and keeps its place among the other checks.

use std::sync::Arc;

use super::types::Type;
use crate::diagnostic::Span;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Check {
    /// It ends the run. Otherwise it is a warning.
    pub is_error: bool,
    /// It has no control character.
    pub text: Arc<str>,
}

impl Check {
    /// A token's value means nothing.
    pub const TOKEN: Type = Type::BOOL;

    /// What the first token is called. No parameter can have this name.
    pub const TOKEN_NAME: &str = ".checks";

    pub fn keyword(&self) -> &'static str {
        if self.is_error { "error" } else { "warning" }
    }
}

/// A check as the program wrote it. Inlining and unrolling may make several ops of one.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct CheckSite {
    pub span: Span,
    pub check: Check,
}
