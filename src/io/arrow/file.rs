//! Parquet files, and Arrow's own, which are also called Feather.

use std::fs::File;
use std::io::Cursor;
use std::path::Path;
use std::sync::Arc;

use arrow_array::RecordBatchReader;
use arrow_ipc::reader::{FileReader, StreamReader};
use arrow_schema::{ArrowError, SchemaRef};
use bytes::Bytes;
use parquet::arrow::ProjectionMask;
use parquet::arrow::arrow_reader::{
    ArrowReaderMetadata, ArrowReaderOptions, ParquetRecordBatchReaderBuilder,
};
use parquet::errors::ParquetError;
use parquet::file::reader::ChunkReader;

use super::declared;
use super::footer;
use super::guard::guarded;
use super::source::{Batches, Source};
use crate::diagnostic::Error;
use crate::io::stream::Stream;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Parquet,
    ArrowFile,
    ArrowStream,
}

fn kind(head: &[u8]) -> Option<Kind> {
    match head {
        // A table of text may start with the id PAR1, but has no control character after it.
        [b'P', b'A', b'R', b'1' | b'E', next, ..] if !next.is_ascii_whitespace() && *next < b' ' => {
            Some(Kind::Parquet)
        }
        [b'A', b'R', b'R', b'O', b'W', b'1', 0, ..] => Some(Kind::ArrowFile),
        [0xff, 0xff, 0xff, 0xff, ..] => Some(Kind::ArrowStream),
        _ => None,
    }
}

pub(in crate::io) fn recognizes(stream: &Stream) -> bool {
    kind(&stream.head).is_some()
}

/// A file's schema, with its data at hand. `stream` has been opened at `path`.
pub(super) fn open(stream: Stream, path: &Path) -> Result<Box<dyn Source>, Error> {
    let name = stream.name.clone();
    let unreadable = |format: &str, why: String| Error::new(format!("cannot read {name} as {format}: {why}"));
    let Some(kind) = kind(&stream.head) else {
        return Err(Error::new(format!(
            "{name} is no Parquet file, and a folder is read only if it holds those"
        )));
    };
    if kind != Kind::Parquet {
        let source = Arrow::open(stream.into_bytes()?.into(), kind);
        return source.map_err(|why| unreadable("Arrow", why));
    }
    let source = if stream.is_plain_file {
        let path = path.to_path_buf();
        Parquet::open(move || Ok(File::open(&path)?))
    } else {
        let bytes = Bytes::from(stream.into_bytes()?);
        Parquet::open(move || Ok(bytes.clone()))
    };
    source.map_err(|why| unreadable("Parquet", why))
}

fn guarded_batches<'a>(mut reader: impl RecordBatchReader + Send + 'a) -> Batches<'a> {
    Box::new(std::iter::from_fn(move || guarded(|| reader.next().transpose()).transpose()))
}

struct Parquet<R> {
    data: Box<dyn Fn() -> Result<R, ParquetError>>,
    metadata: ArrowReaderMetadata,
    schema: SchemaRef,
}

impl<R: ChunkReader + 'static> Parquet<R> {
    fn open(data: impl Fn() -> Result<R, ParquetError> + 'static) -> Result<Box<dyn Source>, String> {
        // The types that writers add to Parquet's own are not all portable, so `declared` takes only what it needs.
        let options = ArrowReaderOptions::new().with_skip_arrow_metadata(true);
        let (metadata, schema) = guarded(|| {
            let mut metadata = ArrowReaderMetadata::load(&data()?, options.clone())?;
            let file = metadata.metadata().file_metadata();
            let schema = Arc::new(declared::schema(metadata.schema(), file));
            if let Some(raw) = declared::with_raw_intervals(file)? {
                metadata = ArrowReaderMetadata::load(&data()?, options.with_parquet_schema(Arc::new(raw)))?;
            }
            Ok::<_, ParquetError>((metadata, schema))
        })?;
        Ok(Box::new(Parquet { data: Box::new(data), metadata, schema }))
    }
}

impl<R: ChunkReader + 'static> Source for Parquet<R> {
    fn schema(&self) -> SchemaRef {
        self.schema.clone()
    }

    fn batches(&self, columns: &[&str], rows: usize) -> Result<Batches<'_>, String> {
        let positions = columns.iter().filter_map(|name| self.metadata.schema().index_of(name).ok());
        let reader = guarded(|| {
            let projection = ProjectionMask::roots(self.metadata.parquet_schema(), positions);
            let builder =
                ParquetRecordBatchReaderBuilder::new_with_metadata((self.data)()?, self.metadata.clone());
            builder.with_projection(projection).with_batch_size(rows).build()
        });
        reader.map(guarded_batches)
    }
}

struct Arrow {
    bytes: Bytes,
    kind: Kind,
    schema: SchemaRef,
}

impl Arrow {
    fn open(bytes: Bytes, kind: Kind) -> Result<Box<dyn Source>, String> {
        let schema = guarded(|| Arrow::reader(&bytes, kind))?.schema();
        Ok(Box::new(Arrow { bytes, kind, schema }))
    }

    fn reader(bytes: &Bytes, kind: Kind) -> Result<Box<dyn RecordBatchReader + Send>, ArrowError> {
        let data = Cursor::new(bytes.clone());
        if kind == Kind::ArrowFile {
            footer::check_lengths(bytes)?;
            return Ok(Box::new(FileReader::try_new(data, None)?));
        }
        Ok(Box::new(StreamReader::try_new(data, None)?))
    }
}

impl Source for Arrow {
    fn schema(&self) -> SchemaRef {
        self.schema.clone()
    }

    fn batches(&self, _: &[&str], _: usize) -> Result<Batches<'_>, String> {
        guarded(|| Arrow::reader(&self.bytes, self.kind)).map(guarded_batches)
    }
}
