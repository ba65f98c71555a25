//! What the two commands do, short of printing and exiting.
//!
//! This is public only because binaries, tests and benchmarks are crates of their own. It is not
//! part of the API, and may change in any release.

mod arguments;
mod expectations;
mod opt;
mod pipeline;
mod run;
mod sql;

use std::io::Write;
use std::path::Path;

pub use crate::executable::Backend;
pub use crate::io::{Format, ReadOptions};
pub use crate::memory::{Bytes, default_memory_limit};
pub use crate::monitor::Monitor;
pub use arguments::Call;
pub use opt::{OptOptions, Transformed, transform};
pub use pipeline::{Pipeline, list_passes, optimizations};
pub use run::{Finished, Job, Ready, RunOptions, Stats};

pub use crate::sql::Engine;
pub use sql::{SqlOptions, sql};

use crate::diagnostic::{Error, Source};
use crate::ir::Module;
use crate::{executable, io, library};

/// The text of a file, of standard input, or else of the built-in algorithm of that name.
fn read_source(name: &str) -> Result<Source, Error> {
    let is_file = name == "-" || name.contains(['.', '/', '\\']) || Path::new(name).is_file();
    let text = if is_file { io::read_text(name)? } else { library::find(name)?.source.to_string() };
    Ok(Source { name: io::display_name(name).to_string(), text })
}

fn read_module(name: &str) -> Result<(Source, Module), Error> {
    let source = read_source(name)?;
    let module = executable::parse(&source.text).map_err(|errors| source.error(&errors))?;
    Ok((source, module))
}

/// Checks a program, with the limits that inlining must keep to.
pub fn check(name: &str) -> Result<(), Error> {
    let (source, module) = read_module(name)?;
    crate::passes::check_limits(&module).map_err(|error| source.error(&[error]))
}

pub fn list_algorithms() -> Result<String, Error> {
    let mut rows = vec![["name", "parameters", "result"].map(String::from).to_vec()];
    for algorithm in library::ALGORITHMS {
        let module = executable::parse(algorithm.source).map_err(|_| Error::new(algorithm.name))?;
        let param = |name: &String| {
            library::default_of(algorithm.source, name)
                .map_or(name.clone(), |value| format!("{name}={value}"))
        };
        let params: Vec<String> = module.entry().params.iter().map(param).collect();
        rows.push(vec![algorithm.name.to_string(), params.join(" "), algorithm.summary().to_string()]);
    }
    Ok(aligned(&rows, usize::MAX))
}

pub fn algorithm_names() -> impl Iterator<Item = &'static str> {
    library::ALGORITHMS.iter().map(|algorithm| algorithm.name)
}

pub fn show_algorithm(name: &str) -> Result<&'static str, Error> {
    library::find(name).map(|algorithm| algorithm.source)
}

/// A table whose columns from `numeric_from` on are set to the right.
pub fn aligned(rows: &[Vec<String>], numeric_from: usize) -> String {
    io::aligned(rows, |column| column >= numeric_from)
}

/// Writes a file whole or not at all.
pub fn write_file(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> std::io::Result<()>,
) -> Result<(), Error> {
    io::write_whole(path, write)
}

/// An error of the commands' own.
pub fn error(message: impl std::fmt::Display) -> Error {
    Error::new(message)
}

pub fn usage(message: impl std::fmt::Display) -> Error {
    Error::usage(message)
}
