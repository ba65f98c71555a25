//! Text to AST. Nothing here knows about types or the IR.

pub(crate) mod ast;
mod expression;
mod lexer;
mod parser;
#[cfg(test)]
mod tests;

pub(crate) use parser::parse;
