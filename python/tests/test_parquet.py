"""Parquet and Feather as other libraries write and read them."""

import subprocess
import sys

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
