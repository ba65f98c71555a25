//! Where a program's text comes from.

use std::path::Path;

use crate::diagnostic::{Error, Source};
use crate::library::Algorithm;
use crate::{executable, io, passes};

impl Source {
    /// The program in a file, in any encoding that inputs may have. The path `-` is standard input.
    pub fn read(path: impl AsRef<Path>) -> Result<Source, Error> {
        let path = path.as_ref();
        Ok(Source::new(&io::display_name(path), &io::read_text(path)?))
    }

    /// The file of this name, or else the built-in algorithm.
    pub fn find(name: &str) -> Result<Source, Error> {
        if name == "-" || name.contains(['.', '/', '\\']) || Path::new(name).is_file() {
            return Source::read(name);
        }
        Ok(Source::new(name, Algorithm::find(name)?.source().text()))
    }

    /// Finds the errors in all its functions, without compiling any.
    pub fn check(&self) -> Result<(), Error> {
        passes::check_limits(&executable::parse(self)?).map_err(|error| self.error(&[error]))
    }
}
