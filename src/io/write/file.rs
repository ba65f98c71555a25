//! Writes a file whole or not at all, and leaves it the file that it was: its links, owner and mode.

use std::fs::{File, Metadata, OpenOptions};
use std::io::{self, BufWriter, ErrorKind, Seek, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::diagnostic::Error;
use crate::io::compression::{Compression, Writing};

const BUFFER_BYTES: usize = 1 << 16;

/// As many as Linux follows.
const MOST_LINKS: usize = 40;

enum Destination {
    /// A descriptor that the process was started with, as `/dev/stdout` is. Others write to it too.
    Inherited(PathBuf),
    /// Where the links end, whether or not a file is there.
    Path(PathBuf),
}

/// It is compressed if its name ends as that of a compressed file does.
pub(crate) fn write_whole(path: &Path, write: Writing) -> Result<(), Error> {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let outcome = match Compression::split_name(&name) {
        (inner_name, Some(compression)) => write_to(path, &|out| compression.pack(out, inner_name, write)),
        (_, None) => write_to(path, write),
    };
    outcome.map_err(|error| {
        let failure = Error::new(format!("cannot write {}: {error}", path.display()));
        if error.kind() == ErrorKind::BrokenPipe {
            failure.with_kind(crate::diagnostic::ErrorKind::BrokenPipe)
        } else {
            failure
        }
    })
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn follow(path: &Path) -> io::Result<Destination> {
    let descriptors = Path::new("/dev/fd").canonicalize().ok();
    let mut path = path.to_path_buf();
    for _ in 0..MOST_LINKS {
        let folder = folder_of(&path).canonicalize()?;
        if Some(&folder) == descriptors.as_ref() {
            return Ok(Destination::Inherited(path));
        }
        match path.read_link() {
            Ok(target) => path = folder.join(target),
            Err(_) => return Ok(Destination::Path(path)),
        }
    }
    Err(io::Error::other("its links go round in a circle"))
}

fn write_to(path: &Path, write: Writing) -> io::Result<()> {
    let appended = |path: &Path| buffered(OpenOptions::new().append(true).open(path)?, write);
    let target = match follow(path)? {
        // Opening it anew would give it a position of its own, and later output would overwrite ours.
        Destination::Inherited(path) if path.ends_with("1") => return buffered(io::stdout().lock(), write),
        Destination::Inherited(path) if path.ends_with("2") => return buffered(io::stderr().lock(), write),
        Destination::Inherited(path) => return appended(&path),
        Destination::Path(target) => target,
    };
    let old = target.metadata().ok();
    match &old {
        Some(old) if !old.is_file() => appended(&target),
        Some(old) if old.permissions().readonly() => Err(io::Error::other("the file is read-only")),
        _ => replace(&target, old.as_ref(), write),
    }
}

fn replace(target: &Path, old: Option<&Metadata>, write: Writing) -> io::Result<()> {
    // Renaming asks only for the right to change the folder, so the right to the file is tried here.
    let in_place = old.map(|_| OpenOptions::new().write(true).open(target)).transpose()?;
    let folder = folder_of(target);
    // It has no name until it is whole, so an interrupt leaves nothing behind.
    let mut draft = match unnamed_file(folder) {
        Err(_) if old.is_some() => tempfile::tempfile()?,
        made => made?,
    };
    buffered(&draft, write)?;

    let renamed = named(&mut draft, folder).and_then(|file| {
        if let Some(old) = old {
            take_place_of(file.as_file(), old)?;
        }
        Ok(file.persist(target)?)
    });
    match (renamed, in_place) {
        (Ok(_), _) => Ok(()),
        // It is a mount point, has another name too, or has an owner that we cannot give a file.
        (Err(error), Some(mut file))
            if !matches!(error.kind(), ErrorKind::StorageFull | ErrorKind::QuotaExceeded) =>
        {
            draft.rewind()?;
            let len = io::copy(&mut draft, &mut file)?;
            file.set_len(len)
        }
        (Err(error), _) => Err(error),
    }
}

#[cfg(target_os = "linux")]
fn unnamed_file(folder: &Path) -> io::Result<File> {
    use rustix::fs::{Mode, OFlags};
    let made = rustix::fs::open(folder, OFlags::TMPFILE | OFlags::RDWR | OFlags::CLOEXEC, Mode::from(0o666));
    made.map(File::from).or_else(|_| tempfile::tempfile_in(folder))
}

#[cfg(not(target_os = "linux"))]
fn unnamed_file(folder: &Path) -> io::Result<File> {
    tempfile::tempfile_in(folder)
}

/// The draft under a temporary name in `folder`: itself where the system can name it, and else a copy.
fn named(draft: &mut File, folder: &Path) -> io::Result<NamedTempFile> {
    tempfile::Builder::new().prefix(".graphalg-").make_in(folder, |path| {
        #[cfg(target_os = "linux")]
        {
            use rustix::fs::{AtFlags, CWD, linkat};
            let own = format!("/proc/self/fd/{}", std::os::fd::AsRawFd::as_raw_fd(draft));
            if linkat(CWD, own, CWD, path, AtFlags::SYMLINK_FOLLOW).is_ok() {
                return draft.try_clone();
            }
        }
        let mut copy = File::create_new(path)?;
        draft.rewind()?;
        io::copy(draft, &mut copy).inspect_err(|_| drop(std::fs::remove_file(path)))?;
        Ok(copy)
    })
}

/// Fails if `file` cannot be all that the old one was.
fn take_place_of(file: &File, old: &Metadata) -> io::Result<()> {
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        if old.nlink() > 1 {
            return Err(io::Error::other("the file has another name too"));
        }
        fchown(file, Some(old.uid()), Some(old.gid()))?;
    }
    file.set_permissions(old.permissions())
}

fn buffered(out: impl Write, write: Writing) -> io::Result<()> {
    let mut out = BufWriter::with_capacity(BUFFER_BYTES, out);
    write(&mut out)?;
    out.flush()
}
