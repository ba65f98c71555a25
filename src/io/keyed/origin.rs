//! Where the entries of a table came from, for a message that points at one.

use crate::diagnostic::Error;
use crate::io::reading::error_at;

pub(in crate::io) enum Origin {
    /// The lines of one file.
    Lines,
    /// The rows of a data frame.
    Frame,
    /// The rows of files. Each has its name, and the number of rows before it.
    Files(Vec<(String, usize)>),
}

impl Origin {
    /// Notes that the rows of the file `name` follow so many others, if the table is made of files.
    pub fn begin_file(&mut self, name: &str, rows_before: usize) {
        if let Origin::Files(files) = self {
            files.push((name.to_string(), rows_before));
        }
    }

    /// `line` counts from 1, through all of the table `name`.
    pub fn error_at(&self, name: &str, line: usize, cause: String) -> Error {
        match self {
            Origin::Lines => error_at(name, line, cause),
            // People count rows from 1, and the libraries that hold frames from 0.
            Origin::Frame => Error::new(format!("{name}, row {line} (at index {}): {cause}", line - 1)),
            Origin::Files(files) => {
                let (file, before) = &files[files.partition_point(|(_, before)| *before < line) - 1];
                Error::new(format!("{file}, row {}: {cause}", line - before))
            }
        }
    }
}
