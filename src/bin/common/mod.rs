//! What both binaries do alike: allocate, print and exit.

pub mod allocator;

use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

use graphalg::{Error, tools};

/// Writes to the file, or else to standard output. A reader that has left is no error.
pub fn emit(path: Option<&Path>, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Error> {
    if let Some(path) = path.filter(|path| *path != Path::new("-")) {
        return tools::write_file(path, write);
    }
    let mut out = io::BufWriter::with_capacity(1 << 16, io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(tools::error(format!("cannot write the output: {error}")))
        }
        _ => Ok(()),
    }
}

/// Like `eprint!`, which would panic on a closed pipe.
pub fn remark(text: impl std::fmt::Display) {
    let _ = write!(io::stderr(), "{text}");
}

pub fn exit_code(outcome: Result<(), Error>) -> ExitCode {
    let Err(error) = outcome else { return ExitCode::SUCCESS };
    remark(format_args!("{error}\n"));
    ExitCode::from(if error.is_usage() { 2 } else { 1 })
}
