//! Text to AST. Nothing here knows about types or the IR.

pub(crate) mod ast;
mod blocks;
mod expression;
mod format;
mod function;
pub(crate) mod hints;
mod lexer;
mod parser;
mod statement;
#[cfg(test)]
mod tests;

pub(crate) use blocks::blocks;
pub(crate) use format::format;
pub(crate) use function::parse;
