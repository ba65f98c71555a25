"""Data frames of each library, as edges."""

import datetime
import decimal
import importlib.util
import uuid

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


@pytest.fixture(params=["with PyArrow", "without PyArrow"])
def pandas_route(request, monkeypatch):
    """Takes a pandas frame to the engine in each of the two ways that there are."""
    if request.param == "without PyArrow":
        monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)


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
        ga.sssp(ga.Graph(frame(EDGES | {column: items})), "ann")


@pytest.mark.parametrize("weights", [[None, 1.0], [float("nan"), 1.0], ["high", "low"], [[1], [2]]])
def test_a_value_that_is_not_read_is_not_checked(frame, weights):
    for graph in (frame(EDGES | {"weight": weights}), ga.Graph(frame(EDGES | {"weight": weights}))):
        assert ga.bfs(graph, "ann").to_dict() == {"ann": 0, "bo": 1, "cy": 2}


def test_a_duration_is_its_seconds(frame, entries):
    durations = [datetime.timedelta(milliseconds=500), datetime.timedelta(seconds=2)]
    assert entries(frame(EDGES | {"weight": durations})) == ENTRIES


@pytest.mark.parametrize("unit", ["s", "ms", "us", "ns"])
def test_the_unit_of_a_duration_does_not_show(pandas_route, entries, unit):
    durations = pd.to_timedelta([90, None], "s").as_unit(unit)
    graph = ga.Graph(pd.DataFrame({"src": [1, 2], "dst": [2, 3], "cost": durations}), missing=7)
    assert entries(graph) == {(1, 2): 90, (2, 3): 7}


@pytest.mark.parametrize(("dtype", "first_inexact"), [("float16", 2**11), ("float32", 2**24), ("Float32", 2**24)])
def test_a_narrow_float_is_an_id_only_while_it_holds_every_integer(pandas_route, entries, dtype, first_inexact):
    def edge_to(target):
        return pd.DataFrame({"src": [1], "dst": [target]}).astype(dtype)

    assert entries(edge_to(first_inexact - 1)) == {(1, first_inexact - 1): 1}
    with pytest.raises(ga.Error, match="lost digits"):
        ga.wcc(edge_to(first_inexact))


def test_a_vectors_ids_may_have_lost_digits_too():
    with pytest.raises(ga.Error, match="lost digits"):
        ga.sssp([(20_000_000, 1)], pd.Series([0], index=np.float32([20_000_001])))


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


@pytest.mark.parametrize(
    "pairs",
    [
        [((1, 0), (0, 0)), ((0, 0), (0, 1))],
        [(1, 2), ("1", 1), (2, 3)],
        [("a", (0, 0)), ("b", (0, 0))],
        [(uuid.UUID(int=2), uuid.UUID(int=1))],
    ],
)
def test_ends_may_be_objects_as_in_pairs(pandas_route, entries, pairs):
    edges = pd.DataFrame(pairs, columns=["source", "target"]).assign(weight=1.0, tags=[["a"]] * len(pairs))
    assert entries(edges.assign(weight=0.5)) == dict.fromkeys(pairs, 0.5)
    assert ga.Graph(edges).ids.tolist() == ga.Graph(pairs).ids.tolist()
    assert ga.bfs(edges, pairs[0][0]).to_dict() == ga.bfs(pairs, pairs[0][0]).to_dict()
    reverse = ga.Graph(edges.assign(weight=0.5), source="target", target="source", weight=False)
    assert entries(reverse) == {(target, source): 1 for source, target in pairs}


def test_uuids_are_ids_as_text(entries):
    ids = pa.array([uuid.UUID(int=1).bytes, uuid.UUID(int=2**127).bytes], pa.uuid())
    first, second = "00000000-0000-0000-0000-000000000001", "80000000-0000-0000-0000-000000000000"
    edges = pa.table({"src": ids, "dst": ids[::-1]})
    assert entries(pl.DataFrame(edges.to_pydict())) == entries(edges)
    assert ga.bfs(edges, uuid.UUID(first)).to_dict() == {first: 0, second: 1}
    with pytest.warns(ga.InputNote, match="from column `payer` to column `payee`"):
        assert entries(pa.table({"trace": ids, "payer": [1, 2], "payee": [2, 3]})) == {(1, 2): 1, (2, 3): 1}


def test_ends_may_be_named_levels_of_the_index(pandas_route, entries):
    edges = pd.DataFrame(EDGES)
    for levels in (["source", "target"], "source", "target"):
        assert entries(edges.set_index(levels)) == ENTRIES
    assert entries(edges.set_index("source", drop=False)) == entries(edges.set_index("target", append=True)) == ENTRIES
    assert entries(edges.groupby(["source", "target"])["weight"].sum()) == entries(pd.Series(ENTRIES)) == ENTRIES
    assert entries(pd.DataFrame({"dst": [1, 2]}).rename_axis("src")) == {(0, 1): 1, (1, 2): 1}

    roads = pd.DataFrame({"u": [1], "v": [2], "key": [0], "lanes": [2], "minutes": [7]}).set_index(["u", "v", "key"])
    assert entries(ga.Graph(roads, source="u", target="v", weight="minutes")) == {(1, 2): 7}


def test_an_index_that_numbers_the_rows_is_no_end(pandas_route, entries):
    payments = pd.DataFrame({"payer": [1, 2], "payee": [2, 3]})
    for table in (payments.rename_axis("row_no"), payments.assign(fee=1).rename_axis("payment")):
        with pytest.warns(ga.InputNote, match="from column `payer` to column `payee`"):
            assert entries(table) == {(1, 2): 1, (2, 3): 1}


@pytest.mark.parametrize("ids", [["b", "a", "c"], [2, 0, 1], [(0, 1), (0, 0), "x"]])
def test_a_frame_with_the_same_labels_on_both_axes_is_an_adjacency_matrix(entries, ids):
    labels = pd.Index(ids, tupleize_cols=False)
    matrix = pd.DataFrame([[0, 5, 0], [0, 0, 0], [np.nan, 0, 0]], index=labels, columns=labels)
    for own in (matrix, matrix.iloc[:, ::-1], matrix.rename(columns=str)):
        assert entries(own) == {(ids[0], ids[1]): 5}
        assert ga.Graph(own).ids.tolist() == ids
    assert entries(ga.Graph(matrix, weight=False)) == {(ids[0], ids[1]): 1}


def test_a_pivot_table_of_edges_need_not_be_square(entries):
    assert entries(pd.DataFrame(EDGES).pivot(index="source", columns="target", values="weight")) == ENTRIES


def test_a_decimal_of_any_width_is_a_value(entries):
    amounts = pa.array([decimal.Decimal("0.5"), decimal.Decimal(10**50)], pa.decimal256(60, 2))
    assert entries(pa.table(EDGES | {"weight": amounts})) == {("ann", "bo"): 0.5, ("bo", "cy"): 1e50}


def test_a_small_frame_without_labels_is_a_matrix_only_if_its_diagonal_is_zero(entries):
    with pytest.warns(ga.InputNote, match="from column `0` to column `1`"):
        assert entries(pd.DataFrame([[0, 1], [1, 2]])) == {(0, 1): 1, (1, 2): 1}
    with pytest.warns(ga.InputNote, match="adjacency matrix"):
        assert entries(pd.DataFrame([[0, 4], [0, 0]])) == {(0, 1): 4}
    assert entries(pd.DataFrame(np.eye(4))) == {(at, at): 1 for at in range(4)}


def test_a_null_row_of_structs_is_refused():
    rows = pa.StructArray.from_arrays([[1, 8], [2, 9]], names=["src", "dst"], mask=pa.array([False, True]))
    with pytest.raises(ga.Error, match=r"row 2 \(at index 1\) is null"):
        ga.wcc(pa.chunked_array([rows]))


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
