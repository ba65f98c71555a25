"""What programs give, and each way to take it."""

import math
import pickle

import duckdb
import numpy as np
import pyarrow as pa
import pytest

import graphalg as ga

ROADS = ga.Graph([("ann", "bo", 2), ("bo", "cy", 3)])
SAME = ga.compile("func Same(graph: Matrix<n, n, int>) -> Matrix<n, n, int> { return graph; }")


@pytest.mark.parametrize(
    ("semiring", "expression", "value"),
    [
        ("bool", "false", False),
        ("int", "-3", -3),
        ("real", "2", 2.0),
        ("trop_int", "trop_int(4)", 4),
        ("trop_int", "zero(trop_int)", math.inf),
        ("trop_max_real", "zero(trop_max_real)", -math.inf),
    ],
)
def test_a_scalar_is_pythons_own(semiring, expression, value):
    result = ga.compile(f"func F() -> {semiring} {{ return {expression}; }}")()
    assert (result, type(result)) == (value, type(value))


def test_a_vector_has_every_form():
    distance = ga.sssp(ROADS, "bo")
    rows = [{"id": "bo", "value": 0.0}, {"id": "cy", "value": 3.0}]
    assert (len(distance), distance.shape, distance.semiring) == (2, (3,), "trop_real")
    assert distance.ids.tolist() == ["ann", "bo", "cy"]
    assert distance.to_dict() == {"bo": 0, "cy": 3}
    assert distance.to_numpy().tolist() == np.asarray(distance).tolist() == [math.inf, 0, 3]
    assert (distance.to_scipy().shape, distance.to_scipy().data.tolist()) == ((3, 1), [0, 3])
    assert distance.to_pandas().to_dict("records") == distance.to_polars().to_dicts() == rows
    assert pa.table(distance).to_pylist() == rows
    assert duckdb.sql("select max(value) from distance").fetchall() == [(3,)]


def test_a_matrix_has_every_form():
    matrix = SAME(ROADS)
    rows = [{"row": "ann", "col": "bo", "value": 2}, {"row": "bo", "col": "cy", "value": 3}]
    assert matrix.to_dict() == {("ann", "bo"): 2, ("bo", "cy"): 3}
    assert matrix.to_numpy().tolist() == matrix.to_scipy().toarray().tolist() == [[0, 2, 0], [0, 0, 3], [0, 0, 0]]
    assert matrix.to_pandas().to_dict("records") == matrix.to_polars().to_dicts() == rows
    assert matrix.labels() == {"ann": "bo", "bo": "cy"}
    assert matrix.label_positions().tolist() == [1, 2, -1]


def test_a_graph_of_one_vertex_still_gives_vectors_and_matrices():
    assert SAME([(7, 7, 1)]).to_polars().to_dicts() == [{"row": 7, "col": 7, "value": 1}]
    assert ga.pagerank([(7, 7)]).to_numpy().shape == (1,)


def test_a_row_of_two_entries_has_no_label():
    with pytest.raises(ga.Error, match="the row `a` has more than one entry"):
        SAME([("a", "b", 1), ("a", "c", 1)]).labels()


def test_several_results_are_a_named_tuple():
    forest, weight = found = ga.msf(ROADS)
    assert (found.weight, weight, len(forest)) == (5, 5, 4)
    odd = ga.compile("func F() -> (from: int, ok: bool) { return 1, true; }")()
    assert (odd[0], odd.ok) == (1, True)


@pytest.mark.filterwarnings("ignore::graphalg.InputNote")
def test_a_result_is_an_argument_of_any_semiring():
    assert ga.modularity(ROADS, ga.wcc(ROADS)) == 0
    hops = ga.bfs(ROADS, "bo")
    assert ga.reach(ROADS, hops).to_dict() == {"bo": True, "cy": True}
    assert ga.sssp(ROADS, hops).to_dict() == {"bo": 0, "cy": 1}
    assert ga.sssp([("cy", "di", 5), ("bo", "di", 9)], hops).to_dict()["di"] == 6
    assert ga.sssp(SAME(ROADS), "ann").to_dict()["cy"] == 5
    assert ga.sssp(ga.Graph(SAME(ROADS), undirected=True), "cy").to_dict()["ann"] == 5


def test_a_result_shows_as_a_short_table_in_which_ids_stay_text():
    ranks = ga.pagerank([("<b>\x1b[0m", str(number)) for number in range(100)])
    assert len(repr(ranks).splitlines()) == 12
    assert repr(ranks).endswith("(the first 10 of 101 entries of a real vector of size 101)")
    hostile = ga.pagerank([("<b>", "\x1b[0m")])
    assert "\x1b" not in repr(hostile)
    assert "&lt;b&gt;" in hostile._repr_html_()
    assert "<b>" not in hostile._repr_html_()


def test_results_and_programs_can_be_pickled():
    program = ga.compile(
        "func F(A: Matrix<n, n, int>) -> (rows: Vector<n, int>, all: Matrix<n, n, int>) { return reduceRows(A), A; }"
    )
    for graph in (ROADS, [((0, 0), (0, 1), 5)]):
        before = program(graph)
        after = pickle.loads(pickle.dumps(pickle.loads(pickle.dumps(program))(graph)))
        assert (after.rows.to_dict(), after.all.to_dict()) == (before.rows.to_dict(), before.all.to_dict())


def test_a_result_with_nan_is_refused_before_it_is_pickled():
    roots = ga.compile("func F(v: Vector<n, real>) -> Vector<n, real> { return sqrt(v); }")(np.array([-1.0]))
    with pytest.raises(ga.Error, match="holds NaN"):
        pickle.dumps(roots)


def test_no_form_shares_memory_with_its_result():
    distance = ga.sssp(ROADS, "ann")
    distance.to_numpy()[:] = 7
    frame = distance.to_pandas()
    frame.loc[0] = ["zed", 7]
    with pytest.raises(ValueError, match="read-only"):
        distance.ids[0] = "zed"
    assert distance.to_dict() == {"ann": 0, "bo": 2, "cy": 5}
