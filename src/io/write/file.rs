//! Writes a file whole or not at all.

use std::fs::{File, OpenOptions};
use std::io::{self, BufWriter, Write};
use std::path::Path;

use crate::diagnostic::Error;

const BUFFER_BYTES: usize = 1 << 16;

type Writing<'a> = &'a dyn Fn(&mut dyn Write) -> io::Result<()>;

/// Writes to a new file beside `path`, and puts that in its place only once it is whole.
pub(crate) fn write_whole(path: &Path, write: Writing) -> Result<(), Error> {
    replace(path, write).map_err(|error| Error::new(format!("cannot write {}: {error}", path.display())))
}

fn replace(path: &Path, write: Writing) -> io::Result<()> {
    let existing = path.metadata().ok();
    let is_stream = existing.as_ref().is_some_and(|file| !file.is_file())
        || (path.starts_with("/dev") && path.is_symlink());
    if is_stream {
        return buffered(&OpenOptions::new().append(true).open(path)?, write);
    }
    let target = path.canonicalize().unwrap_or(path.to_path_buf());
    let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let file =
        tempfile::Builder::new().prefix(".graphalg-").make_in(folder, |path| File::create_new(path))?;
    if let Some(old) = existing {
        file.as_file().set_permissions(old.permissions())?;
    }
    buffered(file.as_file(), write)?;
    file.persist(&target)?;
    Ok(())
}

fn buffered(file: &File, write: Writing) -> io::Result<()> {
    let mut out = BufWriter::with_capacity(BUFFER_BYTES, file);
    write(&mut out)?;
    out.flush()
}
