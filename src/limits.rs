//! The limits on programs and inputs. `docs/limits.md` states them for users.

/// Parentheses, calls and prefix operators within one another. The parser recurses on these.
pub(crate) const EXPRESSION_DEPTH: usize = 256;

/// Files that each import the next. The checker recurses on these.
pub(crate) const IMPORT_DEPTH: usize = 64;

/// Loops and branches within one another, counted after inlining. Every pass recurses on these.
pub(crate) const LOOP_DEPTH: usize = 64;

/// Ops in a program after inlining and unrolling, those in pointwise functions included.
pub(crate) const PROGRAM_OPS: usize = 1_000_000;

pub(crate) const SOURCE_BYTES: usize = 256 << 20;

/// Rows or columns of a matrix. Positions are 32 bits wide, and the greatest one means "none".
pub(crate) const DIMENSION: usize = u32::MAX as usize - 1;

/// The most bytes of a program that a message quotes, so that it stays on one line.
pub(crate) const QUOTED_BYTES: usize = 40;
