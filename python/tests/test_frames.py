"""Data frames of each library, as edges."""

import decimal
import importlib.util

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import graphalg as ga

EDGES = {"source": ["ann", "bo"], "target": ["bo", "cy"], "weight": [0.5, 2.0]}
ENTRIES = {("ann", "bo"): 0.5, ("bo", "cy"): 2.0}


@pytest.fixture(params=["pandas", "pandas without PyArrow", "polars", "pyarrow", "duckdb"])
def frame(request, monkeypatch):
    """Makes a frame of a dict of lists."""
    if request.param == "pandas without PyArrow":
        monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    if request.param == "duckdb":
        return lambda columns: duckdb.connect().from_arrow(pa.table(columns))
    return {"polars": pl.DataFrame, "pyarrow": pa.table}.get(request.param, pd.DataFrame)


def test_a_frame_is_edges_directly_or_as_a_graph(frame, entries):
    assert entries(frame(EDGES)) == ENTRIES
    assert entries(ga.Graph(frame(EDGES))) == ENTRIES


def test_columns_are_named_in_whole_or_in_part(frame, entries):
    payments = {"amount": [7], "payee": ["bo"], "payer": ["ann"], "weight": [3]}
    named = {"source": "payer", "target": "payee"}
    assert entries(ga.Graph(frame(payments), **named, weight="amount")) == {("ann", "bo"): 7}
    assert entries(ga.Graph(frame(payments), **named)) == {("ann", "bo"): 3}
    assert entries(ga.Graph(frame(payments), **named, weight=False)) == {("ann", "bo"): 1}
    assert entries(ga.Graph(frame(EDGES | {"fee": [4, 5]}), weight="fee")) == {("ann", "bo"): 4, ("bo", "cy"): 5}
    with pytest.raises(ga.Error, match="no column `nobody`.*payee"):
        ga.Graph(frame(payments), source="nobody")


def test_a_guess_is_a_note_at_the_callers_line(frame):
    with pytest.warns(ga.InputNote, match="from column `person` to column `friend`") as notes:
        ga.Graph(frame({"person": ["ann"], "friend": ["bo"]}))
    assert notes[0].filename == __file__


@pytest.mark.parametrize("ids", [[-5, 7], ["9", "10"], ["é", "名"], [-(2**63), 2**63 - 1]])
def test_ids_keep_their_type(frame, ids):
    ranks = ga.pagerank(frame({"source": ids, "target": ids[::-1]}))
    assert list(ranks.to_dict()) == ids
    assert ranks.to_polars()["id"].to_list() == ids


@pytest.mark.parametrize(
    ("column", "items"), [("target", ["bo", None]), ("weight", [1.0, None]), ("weight", [1.0, float("nan")])]
)
def test_a_null_or_nan_names_its_row(frame, column, items):
    with pytest.raises(ga.Error, match=rf"row 2 \(at index 1\).*`{column}`"):
        ga.Graph(frame(EDGES | {column: items}))


def test_missing_stands_for_a_null(frame, entries):
    assert entries(ga.Graph(frame(EDGES | {"weight": [4, None]}), missing=9)) == {("ann", "bo"): 4, ("bo", "cy"): 9}


def test_a_column_that_is_not_wanted_may_hold_anything(frame):
    columns = {"source": [1, 2], "target": [2, 3], "fee": [1.5, None], "tags": [["a"], []], "none": [None, None]}
    graph = ga.Graph(frame(columns))
    assert ga.bfs(graph, 1).to_dict() == {1: 0, 2: 1, 3: 2}
    with pytest.raises(ga.Error, match="fee"):
        ga.sssp(graph, 1)


def test_large_integers_and_decimals_are_exact(frame, entries):
    large = 2**60 + 1
    assert entries(ga.Graph(frame({"source": [1], "target": [2], "weight": [large]})), "int") == {(1, 2): large}
    assert entries(frame({"source": [1], "target": [2], "weight": [decimal.Decimal("19.99")]})) == {(1, 2): 19.99}


def test_vertices_give_the_order_and_keep_those_without_edges(frame):
    graph = ga.Graph(frame(EDGES), vertices=["di", "cy", "bo", "ann"])
    assert ga.sssp(graph, "ann").to_numpy().tolist() == [np.inf, 2.5, 0.5, 0]
    with pytest.raises(ga.Error, match="row 2 .*`cy` is not among"):
        ga.Graph(frame(EDGES), vertices=["ann", "bo"])


def test_two_frames_of_one_size_pool_their_ids(frame):
    both = ga.compile("func F(A: Matrix<n, n, bool>, B: Matrix<n, n, bool>) -> Matrix<n, n, bool> { return A * B; }")
    assert both(frame({"src": [1], "dst": [2]}), frame({"src": [2], "dst": [3]})).to_dict() == {(1, 3): True}


def test_the_two_sizes_of_a_relation_have_their_own_ids(frame):
    shape = ga.compile("func F(A: Matrix<r, c, bool>) -> (rows: int, cols: int) { return A.nrows, A.ncols; }")
    assert shape(frame({"src": ["ann", "ann"], "dst": ["tea", "jam"]})) == (1, 2)


@pytest.mark.parametrize(
    "data",
    [
        pd.DataFrame(EDGES).astype({"source": "category", "target": "category", "weight": "float32"}),
        pd.DataFrame(EDGES, index=[40, 7]).astype({"source": object, "weight": "Float64"}),
        pd.DataFrame(EDGES | {"odd": [object(), 3]}),
        pl.DataFrame(EDGES).cast({"source": pl.Categorical, "target": pl.Enum(["cy", "bo", "unused"])}),
        pl.DataFrame(EDGES | {"wide": pl.Series([1, 2], dtype=pl.Int128), "lists": [[], []]}),
        pl.DataFrame({name: [items[1], *items] for name, items in EDGES.items()})[1:],
        pa.concat_tables([pa.table(EDGES).slice(0, 0), pa.table(EDGES).slice(0, 1), pa.table(EDGES).slice(1)]),
        pa.table(EDGES | {"source": pa.array(EDGES["source"]).dictionary_encode()}),
    ],
)
def test_encodings_slices_and_chunks_do_not_show(data, entries):
    assert entries(data) == ENTRIES


def test_unsigned_ids_reach_their_top():
    ids = np.array([3, 2**64 - 1], dtype=np.uint64)
    hops = ga.bfs(pd.DataFrame({"source": ids[1:], "target": ids[:1]}), 2**64 - 1)
    assert hops.to_dict() == {3: 1, 2**64 - 1: 0}
    assert hops.to_pandas()["id"].dtype == np.uint64


def test_columns_that_are_called_by_numbers_are_found_by_those_names(entries):
    assert entries(ga.Graph(pd.DataFrame([[7, 8, 9]]), source=1, target=2, weight=0)) == {(8, 9): 7}


def test_ids_of_mixed_types_are_refused():
    with pytest.raises(ga.Error, match="`source` is of type"):
        ga.Graph(pd.DataFrame({"source": [1, "1"], "target": [2, 3]}))


def test_a_frame_without_rows_is_a_graph_without_vertices():
    empty = pl.DataFrame(schema={"source": pl.String, "target": pl.String})
    assert ga.pagerank(empty).to_polars().schema == {"id": pl.String, "value": pl.Float64}


def test_a_large_frame_is_read_as_its_file_is(tmp_path):
    ends = np.random.default_rng(14).integers(50_000, size=(300_000, 2))
    edges = pl.DataFrame(ends, schema=["source", "target"]).unique().select(("user-" + pl.all().cast(str)).name.keep())
    edges.write_csv(tmp_path / "edges.csv")
    assert ga.pagerank(edges).to_dict() == ga.pagerank(tmp_path / "edges.csv").to_dict()


def test_what_is_no_frame_of_edges_is_explained():
    with pytest.raises(ga.ArgumentError, match="collect it first"):
        ga.Graph(pl.LazyFrame(EDGES))
    with pytest.raises(ga.Error, match="cannot read the data frame"):
        ga.Graph(pl.Series([1, 2]))


def test_only_numpy_is_needed(alone):
    printed = alone("""
        import sys
        sys.modules.update(dict.fromkeys(["pyarrow", "polars", "scipy", "networkx", "IPython"]))
        import graphalg as ga
        print(ga.bfs([("a", "b")], "a").to_dict(), "pandas" in sys.modules)
        import pandas as pd
        print(ga.bfs(pd.DataFrame({"source": ["a"], "target": ["b"]}), "a").to_pandas().values.tolist())
    """)
    assert printed.splitlines() == ["{'a': 0, 'b': 1} False", "[['a', 0], ['b', 1]]"]
