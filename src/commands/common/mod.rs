//! What both commands do alike: allocate, choose passes, print and exit.

pub mod allocator;
pub mod files;
pub mod flags;
pub mod remarks;

use std::ffi::OsString;
use std::io::{self, Write};
use std::path::Path;

/// Why a command fails.
pub struct Failure {
    /// As it is printed.
    pub text: String,
    is_usage: bool,
}

impl Failure {
    pub fn new(message: impl std::fmt::Display) -> Failure {
        Failure { text: format!("error: {message}"), is_usage: false }
    }

    pub fn usage(message: impl std::fmt::Display) -> Failure {
        Failure { is_usage: true, ..Failure::new(message) }
    }

    pub fn help(mut self, help: impl std::fmt::Display) -> Failure {
        self.text += &format!("\n  = help: {help}");
        self
    }
}

impl From<crate::Error> for Failure {
    fn from(error: crate::Error) -> Failure {
        Failure { text: error.render(flags::spelling), is_usage: error.is_usage() }
    }
}

pub type Outcome<T = ()> = Result<T, Failure>;

/// Succeeds if there are no `failures`. The last is given to the caller, and the others are printed.
pub fn fail_with_all(mut failures: Vec<Failure>) -> Outcome {
    let Some(last) = failures.pop() else { return Ok(()) };
    for failure in failures {
        say(format_args!("{}\n\n", failure.text));
    }
    Err(last)
}

/// The file that `-o` names, unless it stands for standard output.
pub fn output_file(path: Option<&Path>) -> Option<&Path> {
    path.filter(|path| *path != Path::new("-"))
}

/// Writes to the file, or else to standard output. A reader that has left is no error.
pub fn emit(path: Option<&Path>, text: &str) -> Outcome {
    if let Some(path) = output_file(path) {
        return Ok(crate::save(path, text)?);
    }
    let mut out = io::stdout().lock();
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Failure::new(format!("cannot write the output: {error}")))
        }
        _ => Ok(()),
    }
}

/// Like `eprint!`, which would panic on a closed pipe.
pub fn say(text: impl std::fmt::Display) {
    let _ = write!(io::stderr(), "{text}");
}

/// Prints notes and warnings.
pub fn tell(diagnostics: &[crate::Diagnostic]) {
    for diagnostic in diagnostics {
        say(format_args!("{}\n", diagnostic.render(flags::spelling)));
    }
}

/// Parses the arguments of the command `name`, executes it, and gives its exit status.
pub fn main<F: clap::Parser>(name: &str, arguments: &[OsString], execute: impl FnOnce(F) -> Outcome) -> u8 {
    crate::hide_caught_panics();
    allocator::limit_to(crate::default_memory_limit(), Box::new(|f| f.write_str("while compiling")));
    let flags = F::parse_from(std::iter::once(&OsString::from(name)).chain(arguments));
    let Err(failure) = execute(flags) else { return 0 };
    say(format_args!("{}\n", failure.text));
    if failure.is_usage { 2 } else { 1 }
}

/// A row of a table.
pub fn row(cells: &[&dyn std::fmt::Display]) -> Vec<String> {
    cells.iter().map(|cell| cell.to_string()).collect()
}
