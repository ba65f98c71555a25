//! The compressions that are read by their first bytes, and written by a file's ending.

use std::io::{self, Cursor, Read, Write};

use zip::CompressionMethod;

pub(super) type Bytes = Box<dyn Read + Send>;
pub(crate) type Writing<'a> = &'a dyn Fn(&mut dyn Write) -> io::Result<()>;

/// Of xz's presets, the last that needs less than 10 MiB to write.
const XZ_PRESET: u32 = 1;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Compression {
    Gzip,
    Zstd,
    Bzip2,
    Xz,
    /// An archive of one file.
    Zip,
}

const ENDINGS: [(&str, Compression); 6] = [
    (".gz", Compression::Gzip),
    (".zst", Compression::Zstd),
    (".zstd", Compression::Zstd),
    (".bz2", Compression::Bzip2),
    (".xz", Compression::Xz),
    (".zip", Compression::Zip),
];

impl Compression {
    pub fn of_head(head: &[u8]) -> Option<Compression> {
        Some(match head {
            [0x1f, 0x8b, ..] => Compression::Gzip,
            // The second is a frame to skip, with which `pzstd` starts.
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => Compression::Zstd,
            [b'B', b'Z', b'h', b'1'..=b'9', 0x31, 0x41, 0x59, ..] | [b'B', b'Z', b'h', _, 0x17, ..] => {
                Compression::Bzip2
            }
            [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => Compression::Xz,
            [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => Compression::Zip,
            _ => return None,
        })
    }

    /// A file's name without the ending of a compression, and that compression.
    pub fn split_name(name: &str) -> (&str, Option<Compression>) {
        for (ending, compression) in ENDINGS {
            if let Some((stem, own)) = name.split_at_checked(name.len().saturating_sub(ending.len()))
                && own.eq_ignore_ascii_case(ending)
            {
                return (stem, Some(compression));
            }
        }
        (name, None)
    }

    pub fn endings() -> impl Iterator<Item = &'static str> {
        ENDINGS.into_iter().map(|(ending, _)| ending)
    }

    /// What `packed` holds, and its own name if it has one.
    pub fn unpack(self, packed: Bytes, memory_limit: usize) -> io::Result<(Bytes, Option<String>)> {
        let bytes: Bytes = match self {
            Compression::Gzip => Box::new(flate2::read::MultiGzDecoder::new(packed)),
            Compression::Zstd => Box::new(zstd::Decoder::new(packed)?),
            Compression::Bzip2 => Box::new(bzip2::read::MultiBzDecoder::new(packed)),
            Compression::Xz => {
                let decoder = liblzma::stream::Stream::new_stream_decoder(
                    memory_limit as u64,
                    liblzma::stream::CONCATENATED,
                )?;
                Box::new(liblzma::read::XzDecoder::new_stream(packed, decoder))
            }
            Compression::Zip => return unzip(packed, memory_limit).map(|(bytes, name)| (bytes, Some(name))),
        };
        Ok((bytes, None))
    }

    /// Compresses what `write` writes, which is a file called `name`.
    pub fn pack(self, out: &mut dyn Write, name: &str, write: Writing) -> io::Result<()> {
        fn through<W: Write>(mut encoder: W, write: Writing) -> io::Result<W> {
            let mut buffered = io::BufWriter::new(&mut encoder);
            write(&mut buffered)?;
            buffered.into_inner().map_err(io::IntoInnerError::into_error)?;
            Ok(encoder)
        }
        match self {
            Compression::Gzip => {
                through(flate2::write::GzEncoder::new(out, Default::default()), write)?.try_finish()
            }
            Compression::Zstd => {
                through(zstd::Encoder::new(out, zstd::DEFAULT_COMPRESSION_LEVEL)?, write)?.do_finish()
            }
            Compression::Bzip2 => {
                through(bzip2::write::BzEncoder::new(out, Default::default()), write)?.try_finish()
            }
            Compression::Xz => through(liblzma::write::XzEncoder::new(out, XZ_PRESET), write)?.try_finish(),
            Compression::Zip => {
                let mut archive = zip::ZipWriter::new_stream(out);
                archive.start_file(name, zip::write::SimpleFileOptions::default().large_file(true))?;
                through(archive, write)?.finish()?;
                Ok(())
            }
        }
    }
}

/// A zip lists its files at its end, so it is held in memory, as it is packed.
fn unzip(packed: Bytes, memory_limit: usize) -> io::Result<(Bytes, String)> {
    let mut bytes = Vec::new();
    let most = memory_limit / 2;
    if packed.take(most as u64).read_to_end(&mut bytes)? == most {
        return Err(io::Error::other("this zip archive is past half the memory limit; unpack it first"));
    }
    let damaged = |error| io::Error::other(format!("this zip archive or workbook is damaged: {error}"));
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut files = Vec::new();
    for index in 0..archive.len() {
        let file = archive.by_index_raw(index).map_err(damaged)?;
        let name = String::from_utf8_lossy(file.name_raw()).into_owned();
        if !file.is_dir() && !name.starts_with("__MACOSX/") && !name.ends_with(".DS_Store") {
            files.push((index, name));
        }
    }
    let (index, name) = only_file(files).map_err(io::Error::other)?;

    let file = archive.by_index_raw(index).map_err(damaged)?;
    let method = file.compression();
    if file.encrypted() || ![CompressionMethod::STORE, CompressionMethod::DEFLATE].contains(&method) {
        return Err(io::Error::other(
            "this zip archive is encrypted, or packed in an unusual way; unpack it first",
        ));
    }
    let start = file.data_start().ok_or_else(|| io::Error::other("this zip archive is damaged"))?;
    let len = file.compressed_size();
    let checksum = file.crc32();
    drop(file);
    let mut whole = archive.into_inner();
    whole.set_position(start);
    let mut inner: Bytes = Box::new(whole.take(len));
    if method == CompressionMethod::DEFLATE {
        inner = Box::new(flate2::read::DeflateDecoder::new(inner));
    }
    Ok((Box::new(Checked { inner: flate2::CrcReader::new(inner), checksum }), name))
}

fn only_file(mut files: Vec<(usize, String)>) -> Result<(usize, String), String> {
    let has = |ending: &str| files.iter().any(|(_, name)| name.ends_with(ending));
    if has("[Content_Types].xml") || has("mimetype") {
        return Err("this is a workbook, not text; save the sheet as CSV".to_string());
    }
    if has(".npy") {
        return Err("this is a NumPy `.npz` archive; write the matrix with `scipy.io.mmwrite`".to_string());
    }
    if files.len() != 1 {
        return Err(format!(
            "this zip archive holds {} files, not one; unpack it, and name the one to read",
            files.len()
        ));
    }
    Ok(files.remove(0))
}

/// Fails at the end if the bytes are not those that were packed.
struct Checked {
    inner: flate2::CrcReader<Bytes>,
    checksum: u32,
}

impl Read for Checked {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.inner.read(buffer)?;
        if count == 0 && !buffer.is_empty() && self.inner.crc().sum() != self.checksum {
            return Err(io::Error::other("this zip archive is damaged: its checksum is wrong"));
        }
        Ok(count)
    }
}
