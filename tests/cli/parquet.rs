//! Parquet and Arrow files, in and out. Those of other writers are tried by the Python package's tests.

use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::types::{Float64Type, Int8Type, IntervalDayTime};
use arrow_array::{
    ArrayRef, BooleanArray, Date32Array, Decimal128Array, DictionaryArray, DurationNanosecondArray,
    DurationSecondArray, Float32Array, Float64Array, Int32Array, Int64Array, IntervalDayTimeArray,
    IntervalYearMonthArray, RecordBatch, StringArray, UInt64Array,
};
use arrow_schema::DataType;
use parquet::arrow::ArrowWriter;
use parquet::arrow::arrow_reader::ParquetRecordBatchReaderBuilder;
use parquet::basic::Compression;
use parquet::file::properties::WriterProperties;

use crate::folder::Folder;

const SAME: &str = "func F(A: Matrix<n, n, real>) -> Matrix<n, n, real> { return A; }";

fn ints(items: &[i64]) -> ArrayRef {
    Arc::new(Int64Array::from(items.to_vec()))
}

fn texts(items: &[&str]) -> ArrayRef {
    Arc::new(StringArray::from(items.to_vec()))
}

fn compressed(columns: &[(&str, ArrayRef)], compression: Compression) -> Vec<u8> {
    let batch = RecordBatch::try_from_iter(columns.iter().cloned()).unwrap();
    let properties = WriterProperties::builder().set_compression(compression).build();
    let mut writer = ArrowWriter::try_new(Vec::new(), batch.schema(), Some(properties)).unwrap();
    writer.write(&batch).unwrap();
    writer.into_inner().unwrap()
}

fn parquet(columns: &[(&str, ArrayRef)]) -> Vec<u8> {
    compressed(columns, Compression::UNCOMPRESSED)
}

fn folder(columns: &[(&str, ArrayRef)]) -> Folder {
    Folder::new().with("f.gr", SAME).with("g", parquet(columns))
}

fn weighted() -> [(&'static str, ArrayRef); 3] {
    let weights = Arc::new(Float64Array::from(vec![0.5, 2.0]));
    [("weight", weights), ("dst", texts(&["bo", "cy"])), ("src", texts(&["ann", "bo"]))]
}

const WEIGHTED: &str = "ann\tbo\t0.5\nbo\tcy\t2.0\n";

fn read_back(folder: &Folder, name: &str) -> RecordBatch {
    let file = std::fs::File::open(folder.path(name)).unwrap();
    let builder = ParquetRecordBatchReaderBuilder::try_new(file).unwrap();
    let empty = RecordBatch::new_empty(builder.schema().clone());
    builder.build().unwrap().next().map_or(empty, Result::unwrap)
}

#[test]
fn a_file_is_an_edge_list_however_it_is_compressed_or_passed() {
    let levelled = [Compression::GZIP(Default::default()), Compression::ZSTD(Default::default())];
    for compression in [Compression::SNAPPY, Compression::LZ4_RAW].into_iter().chain(levelled) {
        let folder = Folder::new().with("f.gr", SAME).with("g", compressed(&weighted(), compression));
        assert_eq!(folder.ok("graphalg run f.gr g"), WEIGHTED);
    }
    assert_eq!(folder(&weighted()).ok("cat g | graphalg run f.gr A=-"), WEIGHTED);
    assert_eq!(folder(&weighted()).ok("gzip g && graphalg run f.gr g.gz"), WEIGHTED);
}

#[test]
fn arrow_files_and_streams_are_read_with_their_dictionaries() {
    let mut columns = weighted();
    columns[2].1 = Arc::new(DictionaryArray::<Int8Type>::from_iter(["ann", "bo"]));
    let batch = RecordBatch::try_from_iter(columns).unwrap();
    let mut file = arrow_ipc::writer::FileWriter::try_new(Vec::new(), &batch.schema()).unwrap();
    file.write(&batch).unwrap();
    let mut stream = arrow_ipc::writer::StreamWriter::try_new(Vec::new(), &batch.schema()).unwrap();
    stream.write(&batch).unwrap();
    for bytes in [file.into_inner().unwrap(), stream.into_inner().unwrap()] {
        assert_eq!(Folder::new().with("f.gr", SAME).with("g", bytes).ok("graphalg run f.gr g"), WEIGHTED);
    }
}

#[test]
fn ids_keep_their_type() {
    let cases: [(ArrayRef, DataType); 4] = [
        (Arc::new(Int32Array::from(vec![-5, 7])), DataType::Int32),
        (Arc::new(UInt64Array::from(vec![3, u64::MAX])), DataType::UInt64),
        (Arc::new(UInt64Array::from(vec![3, 4])), DataType::UInt64),
        (texts(&["9", "10"]), DataType::LargeUtf8),
    ];
    for (ids, written) in cases {
        let folder = folder(&[("src", ids.clone()), ("dst", ids)]);
        folder.ok("graphalg run f.gr g -o out.parquet");
        let batch = read_back(&folder, "out.parquet");
        assert_eq!([batch["row"].data_type(), batch["col"].data_type()], [&written; 2]);
        assert_eq!(folder.ok("graphalg run f.gr out.parquet"), folder.ok("graphalg run f.gr g"));
    }
}

#[test]
fn ids_from_text_are_written_as_integers_only_if_that_loses_nothing() {
    for (edges, written) in [("1 2\n", DataType::Int64), ("1 02\n", DataType::LargeUtf8)] {
        let folder = Folder::new().with("g", edges);
        folder.ok("graphalg run pagerank g -o out.parquet");
        assert_eq!(read_back(&folder, "out.parquet")["id"].data_type(), &written);
    }
}

#[test]
fn scalars_empty_results_and_several_results_are_written() {
    let folder = folder(&weighted());
    folder.ok("graphalg run triangles g -o count.parquet");
    assert_eq!(&read_back(&folder, "count.parquet")["value"], &ints(&[0]));
    folder.ok("graphalg run ktruss g -o none.parquet");
    assert_eq!(read_back(&folder, "none.parquet").columns().len(), 3);
    folder.ok("graphalg run degree g --result incoming,outgoing --format parquet > both");
    assert_eq!(read_back(&folder, "both").columns()[1..], [ints(&[0, 1, 1]), ints(&[1, 1, 0])]);
    folder.ok("graphalg run f.gr g --top 1 -o top.parquet");
    assert_eq!(read_back(&folder, "top.parquet")["value"].as_primitive::<Float64Type>().values(), &[2.0]);
}

#[test]
fn a_null_is_an_error_that_names_its_row() {
    let with_null: ArrayRef = Arc::new(Int64Array::from(vec![Some(4), None]));
    let ends = folder(&[("src", ints(&[1, 2])), ("dst", with_null.clone())]);
    ends.fails("graphalg run f.gr g", 1, &["g, row 2: the id in `dst` is null"]);
    let values = folder(&[("src", ints(&[1, 2])), ("dst", ints(&[2, 3])), ("weight", with_null)]);
    values.fails("graphalg run f.gr g", 1, &["g, row 2", "`weight`", "null"]);
    assert_eq!(values.ok("graphalg run f.gr g --missing 9"), "1\t2\t4.0\n2\t3\t9.0\n");
}

#[test]
fn floats_are_ids_only_if_they_are_exact_integers() {
    let with = |id: f64| folder(&[("src", ints(&[1])), ("dst", Arc::new(Float64Array::from(vec![id])))]);
    assert_eq!(with(2.0).ok("graphalg run f.gr g"), "1\t2\t1.0\n");
    with(2.5).fails("graphalg run f.gr g", 1, &["row 1", "2.5"]);
    with(f64::NAN).fails("graphalg run f.gr g", 1, &["row 1", "NaN"]);
    with(1e17).fails("graphalg run f.gr g", 1, &["row 1", "lost digits"]);
}

#[test]
fn columns_are_found_as_in_text_or_named_in_part() {
    let amounts = Decimal128Array::from(vec![1999]).with_precision_and_scale(9, 2).unwrap();
    let day: ArrayRef = Arc::new(Date32Array::from(vec![20_000]));
    let folder = folder(&[
        ("booked", day),
        ("payer", texts(&["ann"])),
        ("payee", texts(&["bo"])),
        ("amount", Arc::new(amounts)),
        ("__index_level_0__", ints(&[41])),
    ]);
    let done = folder.sh("graphalg run f.gr g");
    assert_eq!(done.out, "ann\tbo\t19.99\n");
    assert!(done.err.contains("from column `payer` to column `payee`"), "{done:?}");
    assert_eq!(folder.ok("graphalg run f.gr g --columns payee,payer"), "bo\tann\t1.0\n");
    assert_eq!(folder.ok("graphalg run f.gr g --columns 3,,"), "bo\tann\t19.99\n");
    folder.fails("graphalg run f.gr g --columns payer,booked", 1, &["`booked` is of type Date32"]);
    folder.fails("graphalg run f.gr g --columns payer,nobody", 1, &["no column `nobody`", "payee"]);

    let text = folder.with("t.csv", "src,dst,weight,fee\n1,2,3,4\n");
    assert_eq!(text.ok("graphalg run f.gr t.csv --columns ,,fee"), "1\t2\t4.0\n");
}

#[test]
fn a_folder_is_one_table_with_its_partitions() {
    let folder = Folder::new().with("f.gr", SAME);
    folder.ok("mkdir -p g/src=1/year=2020 g/src=2/year=2021 && touch g/_SUCCESS g/.part-0.crc");
    let folder = folder
        .with("g/src=1/year=2020/part-0.parquet", parquet(&[("dst", ints(&[]))]))
        .with("g/src=1/year=2020/part-1.parquet", parquet(&[("dst", ints(&[2, 3]))]))
        .with("g/src=2/year=2021/part-0.parquet", parquet(&[("dst", ints(&[3]))]));
    assert_eq!(folder.ok("graphalg run f.gr g"), "1\t2\t1.0\n1\t3\t1.0\n2\t3\t1.0\n");
    assert!(folder.ok("graphalg run f.gr g --columns src,dst,year").ends_with("2\t3\t2021.0\n"));
    folder.fails("graphalg run f.gr g --dim n=3", 1, &["year=2020/part-1.parquet, row 2: `3` is not among"]);

    let folder = folder.with("g/src=2/year=2021/part-1.parquet", parquet(&[("other", ints(&[3]))]));
    folder.fails("graphalg run f.gr g", 1, &["part-1.parquet lacks the column `dst`"]);
    folder.fails("mkdir g/_delta_log && graphalg run f.gr g", 1, &["_delta_log", "deleted"]);
    folder.fails("mkdir none && graphalg run f.gr none", 1, &["none is a folder without Parquet files"]);
    folder.fails("echo 1,2 > none/a.csv && graphalg run f.gr none", 1, &["a.csv is no Parquet file"]);
}

#[test]
fn a_narrow_float_is_an_id_only_while_it_holds_every_integer() {
    let with = |id: f32| folder(&[("src", ints(&[1])), ("dst", Arc::new(Float32Array::from(vec![id])))]);
    assert_eq!(with(16_777_215.0).ok("graphalg run f.gr g"), "1\t16777215\t1.0\n");
    with(16_777_216.0).fails("graphalg run f.gr g", 1, &["row 1", "lost digits"]);
}

#[test]
fn a_duration_is_its_seconds() {
    let durations: [ArrayRef; 3] = [
        Arc::new(DurationSecondArray::from(vec![90])),
        Arc::new(DurationNanosecondArray::from(vec![90_000_000_000])),
        Arc::new(IntervalDayTimeArray::from(vec![IntervalDayTime::new(0, 90_000)])),
    ];
    let ends = [("src", ints(&[1])), ("dst", ints(&[2]))];
    for duration in durations {
        let with = |others: &[(&str, ArrayRef)]| folder(&[&ends, others].concat());
        assert_eq!(with(&[("cost", duration.clone())]).ok("graphalg run f.gr g"), "1\t2\t90.0\n");
        assert_eq!(with(&[("took", duration.clone())]).ok("graphalg run f.gr g"), "1\t2\t90.0\n");
        let beside_number = with(&[("took", duration.clone()), ("km", ints(&[4]))]);
        assert_eq!(beside_number.ok("graphalg run f.gr g"), "1\t2\t4.0\n");
        beside_number.fails("graphalg run f.gr g --columns src,took", 1, &["`took` is of type"]);
        let beside_text = with(&[("took", duration), ("road", texts(&["A7"]))]);
        assert!(beside_text.sh("graphalg run f.gr g").err.contains("numbers in `took`"));
    }
    let months = folder(&[&ends[..], &[("cost", Arc::new(IntervalYearMonthArray::from(vec![1])))]].concat());
    months.fails("graphalg run f.gr g", 1, &["`cost`", "months"]);
}

#[test]
fn a_value_of_a_type_that_is_not_read_is_refused_only_where_it_is_wanted() {
    for name in ["weight", "cost"] {
        let day: ArrayRef = Arc::new(Date32Array::from(vec![20_000]));
        let folder = folder(&[("src", ints(&[1])), ("dst", ints(&[2])), (name, day)]);
        folder.fails("graphalg run f.gr g", 1, &[name, "Date32"]);
        assert_eq!(folder.ok("graphalg run bfs g source=1"), "1\t0\n2\t1\n");
    }
}

#[test]
fn a_column_may_give_the_direction() {
    let flags: ArrayRef = Arc::new(BooleanArray::from(vec![false, true]));
    for direction in [("directed", flags), ("direction", texts(&["undirected", "directed"]))] {
        let folder = folder(&[("src", ints(&[1, 2])), ("dst", ints(&[2, 3])), direction]);
        assert_eq!(folder.ok("graphalg run f.gr g"), "1\t2\t1.0\n2\t1\t1.0\n2\t3\t1.0\n");
    }
}

#[test]
fn a_table_with_the_same_names_on_both_axes_is_an_adjacency_matrix() {
    let folder = folder(&[("node", texts(&["b", "a"])), ("a", ints(&[0, 0])), ("b", ints(&[2, 5]))]);
    assert_eq!(folder.ok("graphalg run f.gr g"), "a\tb\t5.0\nb\tb\t2.0\n");
}

fn edge(from: i64, to: i64) -> Vec<u8> {
    parquet(&[("src", ints(&[from])), ("dst", ints(&[to]))])
}

fn table() -> Folder {
    let folder = Folder::new().with("f.gr", SAME);
    folder.ok("mkdir -p g/day=1");
    folder.with("g/day=1/0.parquet", edge(1, 2))
}

#[test]
fn a_value_that_only_later_files_have_is_not_dropped() {
    for name in ["weight", "km"] {
        let later = parquet(&[("src", ints(&[2])), ("dst", ints(&[3])), (name, ints(&[9]))]);
        let folder = table().with("g/day=1/1.parquet", later);
        folder.fails("graphalg run f.gr g", 1, &["0.parquet lacks", name, "--missing"]);
        assert_eq!(folder.ok("graphalg run f.gr g --missing 4"), "1\t2\t4.0\n2\t3\t9.0\n");
        assert_eq!(folder.ok("graphalg run bfs g source=1").lines().count(), 3);
    }
}

#[test]
fn a_partition_of_floats_has_integers_as_ids() {
    let folder = Folder::new().with("f.gr", SAME);
    folder.ok("mkdir -p g/src=1.0 g/src=1.0E7");
    let to = |id: i64| parquet(&[("dst", ints(&[id]))]);
    let folder = folder.with("g/src=1.0/0.parquet", to(10_000_000)).with("g/src=1.0E7/0.parquet", to(1));
    assert_eq!(folder.ok("graphalg run f.gr g"), "1\t10000000\t1.0\n10000000\t1\t1.0\n");
}

#[test]
fn only_the_complete_files_of_a_table_count() {
    let copying = table().with("g/day=1/1.parquet._COPYING_", edge(8, 9)).sh("graphalg run f.gr g");
    assert!(copying.out == "1\t2\t1.0\n" && copying.err.contains("being copied"), "{copying:?}");

    let streamed = table().with("g/day=1/failed.parquet", edge(8, 9));
    streamed.fails("mkdir g/_spark_metadata; graphalg run f.gr g", 1, &["_spark_metadata"]);
    let log = "v1\n{\"path\":\"file:///elsewhere/day=1/0.parquet\",\"size\":1,\"action\":\"add\"}";
    let streamed = streamed.with("g/_spark_metadata/9.compact", log);
    for path in ["g", "./g/day=1"] {
        assert_eq!(streamed.ok(&format!("graphalg run f.gr A={path}")), "1\t2\t1.0\n");
    }

    table().fails("mkdir g/_delta_log; cd g/day=1; graphalg run ../../f.gr A=.", 1, &["Delta"]);
}

#[test]
fn vectors_and_vertices_may_be_parquet() {
    let folder = folder(&weighted())
        .with("v", parquet(&[("id", texts(&["ann", "bo", "cy", "di"]))]))
        .with("s", parquet(&[("value", ints(&[10, 7])), ("id", texts(&["bo", "di"]))]));
    assert_eq!(folder.ok("graphalg run sssp g source=s --vertices n=v"), "bo\t10.0\ncy\t12.0\ndi\t7.0\n");
}

#[test]
fn a_damaged_file_never_panics() {
    let whole = compressed(&weighted(), Compression::SNAPPY);
    let mut random = fastrand::Rng::with_seed(14);
    let mut refused = 0;
    for _ in 0..150 {
        let mut bytes = whole.clone();
        bytes[random.usize(5..whole.len())] = random.u8(..);
        bytes.truncate(if random.u8(..8) == 0 { random.usize(5..whole.len()) } else { whole.len() });
        let done = Folder::new().with("f.gr", SAME).with("g", bytes).sh("graphalg run f.gr g");
        assert!(matches!(done.code, Some(0 | 1)) && !done.err.contains("panicked"), "{done:?}");
        refused += usize::from(done.code == Some(1));
    }
    assert!(refused > 20, "only {refused} were refused");
}
