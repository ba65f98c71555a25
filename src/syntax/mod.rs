//! Text to AST. Nothing here knows about types or the IR.

pub(crate) mod ast;
mod expression;
mod lexer;
mod parser;

pub(crate) use parser::parse;
