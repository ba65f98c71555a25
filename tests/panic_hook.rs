//! The panic hook is the application's. It is one for the process, so this test has a process of its own.

use std::panic;
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use arrow_array::{ArrayRef, Int64Array, RecordBatch};
use graphalg::{Argument, Graph, Monitor, ReadOptions};
use parquet::arrow::ArrowWriter;

static REPORTS: AtomicUsize = AtomicUsize::new(0);

fn parquet_file() -> Vec<u8> {
    let column = |ids: [i64; 2]| Arc::new(Int64Array::from(ids.to_vec())) as ArrayRef;
    let edges = RecordBatch::try_from_iter([("source", column([1, 2])), ("target", column([2, 3]))]).unwrap();
    let mut writer = ArrowWriter::try_new(Vec::new(), edges.schema(), None).unwrap();
    writer.write(&edges).unwrap();
    writer.into_inner().unwrap()
}

/// Reads the file with each of its bytes damaged in turn, and counts the errors that were a decoder's panic.
fn read_damaged_files() -> usize {
    let whole = parquet_file();
    let file = tempfile::NamedTempFile::with_suffix(".parquet").unwrap();
    let mut panics = 0;
    for at in 0..whole.len() {
        let mut damaged = whole.clone();
        damaged[at] = 0x7f;
        std::fs::write(&file, damaged).unwrap();
        let graph = Graph::load(&Argument::file(&file), None, &ReadOptions::default(), &Monitor::new());
        panics += usize::from(graph.is_err_and(|error| error.to_string().contains("its data is damaged")));
    }
    panics
}

#[test]
fn the_hook_is_left_alone_until_the_application_asks() {
    let default_hook = panic::take_hook();
    panic::set_hook(Box::new(|_| _ = REPORTS.fetch_add(1, Relaxed)));
    let panics = read_damaged_files();
    let reports = REPORTS.swap(0, Relaxed);

    graphalg::hide_caught_panics();
    let hidden_panics = read_damaged_files();
    let _ = panic::catch_unwind(|| panic!("the application's own"));
    let later_reports = REPORTS.load(Relaxed);
    panic::set_hook(default_hook);

    assert!(panics > 0 && reports >= panics, "the hook was told of {reports} of {panics} panics");
    assert_eq!((hidden_panics, later_reports), (panics, 1));
}
