"""Parquet and Feather as other libraries write and read them."""

import datetime
import struct
import subprocess
import sys
import uuid

import duckdb
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import graphalg as ga

WRITERS = {
    "pandas": lambda table, path: table.to_pandas().set_axis([40, 7]).to_parquet(path),
    "pandas, Feather": lambda table, path: table.to_pandas().to_feather(path),
    "polars": lambda table, path: pl.DataFrame(table).write_parquet(path),
    "polars, Arrow": lambda table, path: pl.DataFrame(table).write_ipc(path, compression="zstd"),
    "duckdb": lambda table, path: duckdb.from_arrow(table).write_parquet(str(path)),
    "duckdb, partitions": lambda table, path: duckdb.from_arrow(table).write_parquet(str(path), partition_by=["src"]),
    "pyarrow, gzip": lambda table, path: pq.write_table(table, path, compression="gzip", data_page_version="2.0"),
    "pyarrow, lz4": lambda table, path: pq.write_table(table, path, compression="lz4", row_group_size=1),
}

IDS = {
    "text": pa.array(["a/b=c d", "é"]),
    "dictionary": pa.array(["ann", "bo"]).dictionary_encode(),
    "narrow": pa.array([-5, 7], pa.int32()),
    "unsigned": pa.array([3, 2**64 - 1], pa.uint64()),
}


@pytest.mark.parametrize("ids", IDS.values(), ids=IDS)
@pytest.mark.parametrize("write", WRITERS.values(), ids=WRITERS)
def test_each_writers_file_is_read(write, ids, tmp_path, entries):
    write(pa.table({"src": ids, "dst": ids[::-1], "weight": [0.5, 2.0], "remark": [None, "x"]}), tmp_path / "edges")
    first, second = ids.to_pylist()
    assert entries(tmp_path / "edges") == {(first, second): 0.5, (second, first): 2.0}


@pytest.mark.parametrize("write", WRITERS.values(), ids=WRITERS)
def test_each_writers_null_names_its_row(write, tmp_path):
    write(pa.table({"src": ["a", "a"], "dst": ["b", None]}), tmp_path / "edges")
    with pytest.raises(ga.Error, match="row 2: the id in `dst` is null"):
        ga.Graph(tmp_path / "edges")


def test_a_compression_that_is_not_read_is_named(tmp_path):
    pq.write_table(pa.table({"src": [1], "dst": [2]}), tmp_path / "edges", compression="brotli")
    with pytest.raises(ga.Error, match="brotli"):
        ga.Graph(tmp_path / "edges")


@pytest.mark.parametrize("ids", IDS.values(), ids=IDS)
def test_each_reader_takes_the_commands_output(ids, tmp_path):
    pq.write_table(pa.table({"src": ids, "dst": ids[::-1]}), tmp_path / "edges")
    ranks = tmp_path / "ranks.parquet"
    subprocess.run([sys.executable, "-m", "graphalg", "run", "pagerank", tmp_path / "edges", "-o", ranks], check=True)
    expected = [(own, 0.5) for own in ids.to_pylist()]
    assert list(pd.read_parquet(ranks).itertuples(index=False, name=None)) == expected
    assert pl.read_parquet(ranks).rows() == duckdb.read_parquet(str(ranks)).fetchall() == expected
    assert pq.read_schema(ranks).field("id").type == (ids.type if pa.types.is_integer(ids.type) else pa.large_string())


@pytest.mark.parametrize("unit", ["ms", "us", "ns"])
@pytest.mark.parametrize("write", WRITERS.values(), ids=WRITERS)
def test_each_writers_duration_is_its_seconds(write, unit, tmp_path, entries):
    durations = pa.array([datetime.timedelta(days=2, seconds=1.5), datetime.timedelta(0, 3)], pa.duration(unit))
    write(pa.table({"src": [1, 2], "dst": [2, 3], "cost": durations}), tmp_path / "edges")
    assert entries(tmp_path / "edges") == {(1, 2): 172_801.5, (2, 3): 3}


def test_sparks_duration_is_microseconds(tmp_path, entries):
    schema = '{"type": "struct", "fields": [{"name": "cost", "type": "interval day to second"}]}'
    table = pa.table({"src": [1], "dst": [2], "cost": [2_500_000]})
    pq.write_table(table.replace_schema_metadata({"org.apache.spark.sql.parquet.row.metadata": schema}), tmp_path / "g")
    assert entries(tmp_path / "g") == {(1, 2): 2.5}


def test_an_interval_of_months_has_no_length(tmp_path):
    edges = duckdb.sql("select 1 as src, 2 as dst, interval '1 month 2 days' as cost")
    edges.write_parquet(str(tmp_path / "edges"))
    for data in (edges, tmp_path / "edges"):
        with pytest.raises(ga.Error, match="`cost`.*months"):
            ga.sssp(data, 1)


def test_duckdbs_uuids_are_ids(tmp_path, entries):
    ends = (str(uuid.UUID(int=1)), str(uuid.UUID(int=2**128 - 1)))
    duckdb.sql(f"select uuid '{ends[0]}' as src, uuid '{ends[1]}' as dst").write_parquet(str(tmp_path / "edges"))
    assert entries(tmp_path / "edges") == {ends: 1}


def test_the_index_of_a_pandas_file_may_hold_the_ends(tmp_path, entries):
    pd.DataFrame({"dst": [7, 8]}, index=pd.RangeIndex(3, 7, 2, name="src")).to_parquet(tmp_path / "range")
    assert entries(tmp_path / "range") == {(3, 7): 1, (5, 8): 1}
    payments = pd.DataFrame({"payer": [1], "payee": [2], "amount": [5]})
    payments.set_index(["payer", "payee"]).to_parquet(tmp_path / "levels")
    with pytest.warns(ga.InputNote, match="from column `payer` to column `payee`"):
        assert entries(tmp_path / "levels") == {(1, 2): 5}


def test_a_page_that_fails_its_checksum_is_refused(tmp_path):
    weight = struct.pack("<d", 1234.5)
    table = pa.table({"src": [1], "dst": [2], "weight": [1234.5]})
    pq.write_table(table, tmp_path / "edges", compression=None, write_statistics=False, write_page_checksum=True)
    (tmp_path / "edges").write_bytes((tmp_path / "edges").read_bytes().replace(weight, struct.pack("<d", 7.5)))
    with pytest.raises(ga.Error, match="checksum"):
        ga.sssp(tmp_path / "edges", 1)
