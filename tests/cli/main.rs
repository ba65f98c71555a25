//! The two commands, as users run them.

mod arguments;
mod attributes;
mod docs;
mod explain;
mod fmt;
mod folder;
mod formats;
mod inputs;
mod layouts;
mod limits;
mod lsp;
mod optimizer;
mod output;
mod parquet;
mod programs;
mod remarks;
mod results;
mod snapshots;
mod stored;
mod weights;

/// A program that returns its matrix, to show how a file was read.
fn identity(ring: &str) -> String {
    format!("func F(A: Matrix<n, n, {ring}>) -> Matrix<n, n, {ring}> {{ return A; }}")
}
