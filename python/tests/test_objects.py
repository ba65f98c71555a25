"""Graphs and vectors that are made of Python's own objects."""

import datetime
import itertools

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest
import scipy.sparse as sp

import graphalg as ga

ROADS = [("ann", "bo", 2), ("bo", "cy", 3)]


def test_pairs_triples_and_dicts_are_edges(entries):
    expected = {("ann", "bo"): 2, ("bo", "cy"): 3}
    assert (
        entries(ROADS) == entries(iter(ROADS)) == entries(expected) == entries(ga.Graph(map(list, ROADS))) == expected
    )
    assert entries([(3, 1)]) == {(3, 1): 1}
    assert entries([("a", "b", {"weight": 4})]) == {("a", "b"): 4}
    assert entries([]) == {}


@pytest.mark.parametrize(
    ("edges", "cause"),
    [
        ([(1, 2), (3,)], "row 2 .* is no pair or triple"),
        ([("a", "b"), "cd"], "row 2 .* is no pair or triple"),
        ([(1, 2), (None, 3)], "row 2 .* the id is None"),
        ([(1, 2), (3, float("nan"))], "row 2 .* the id is nan"),
        ([(1, 2, 1.0), (2, 3, None)], "row 2 .*NaN"),
        ([(1, 2, 1.0), (2, 3)], "row 2 .*NaN"),
        ([(1, 2, 1.0), (2, 3, "far")], "row 2 .*`far` is not"),
        ([([1], [2])], "unhashable"),
        (7, "cannot be made of `int`"),
    ],
)
def test_a_bad_edge_names_its_row(edges, cause):
    with pytest.raises(ga.Error, match=cause):
        ga.sssp(edges, 1)


def test_given_vertices_order_the_ids_of_pairs_and_admit_no_other():
    assert ga.Graph(ROADS, vertices=["cy", (0, 0), "bo", "ann"]).ids.tolist() == ["cy", (0, 0), "bo", "ann"]
    with pytest.raises(ga.Error, match="row 2 .*`'cy'` is not among the vertices"):
        ga.Graph(ROADS, vertices=["ann", "bo"])


def test_ids_may_be_of_any_hashable_type():
    class Twin:
        def __repr__(self):
            return "twin"

    nodes = [1, "1", (0, 1), frozenset([2]), 2.5, 2**70, Twin(), Twin()]
    path = list(itertools.pairwise(nodes))
    for graph in (path, ga.Graph(path), nx.DiGraph(path)):
        assert ga.bfs(graph, (0, 1)).to_dict() == {node: hops for hops, node in enumerate(nodes[2:])}
        assert ga.bfs(graph, ["1", nodes[-1]]).to_dict()[(0, 1)] == 1
        assert ga.wcc(graph).labels() == dict.fromkeys(nodes, 1)
        with pytest.raises(ga.Error, match="`0` is not among the ids"):
            ga.bfs(graph, 0)


def test_a_networkx_graph_keeps_its_order_its_lone_nodes_and_its_direction(entries):
    graph = nx.Graph()
    graph.add_nodes_from([9, 3, 5])
    graph.add_edges_from([(3, 9, {"weight": 2, "cost": 7}), (3, 3)])
    assert ga.Graph(graph).ids.tolist() == [9, 3, 5]
    assert entries(graph) == {(9, 3): 2, (3, 9): 2, (3, 3): 1}
    assert entries(ga.Graph(graph, weight="cost", missing=4)) == {(9, 3): 7, (3, 9): 7, (3, 3): 4}
    assert entries(nx.DiGraph([(1, 2)])) == {(1, 2): 1}
    with pytest.raises(ga.Error, match="no edge of the graph has the attribute `fee`"):
        ga.Graph(graph, weight="fee")


def test_numbers_that_are_no_weights_are_named_to_a_program_that_reads_weights():
    edges = [("a", "b", {"road": "A7", "minutes": 3, "toll": True})]
    for graph in (edges, nx.DiGraph(edges), ga.Graph(nx.DiGraph(edges))):
        assert ga.bfs(graph, "a").to_dict() == {"a": 0, "b": 1}
        with pytest.warns(ga.InputNote, match="numbers in `minutes`, and"):
            assert ga.sssp(graph, "a").to_dict() == {"a": 0, "b": 1}
    assert ga.sssp(ga.Graph(edges, weight=False), "a").to_dict() == {"a": 0, "b": 1}
    with pytest.raises(ga.Error, match="no edge of the graph has the attribute `hours`"):
        ga.Graph(edges, weight="hours")


@pytest.mark.parametrize(
    "duration", [datetime.timedelta(minutes=1.5), pd.Timedelta(90, "s"), np.timedelta64(90_000, "ms")]
)
def test_a_duration_is_its_seconds(entries, duration):
    assert entries([(1, 2, duration)]) == {(1, 2): 90}


@pytest.mark.filterwarnings("ignore:.*does not read")
@pytest.mark.parametrize("weight", [None, float("nan"), "far"])
def test_a_value_that_is_not_read_is_not_checked(weight):
    edges = [(0, 1, {"weight": weight}), (1, 2, {"weight": 1})]
    for graph in (edges, nx.DiGraph(edges), sp.csr_array(([np.nan, 1], ([0, 1], [1, 2])), shape=(3, 3))):
        assert ga.bfs(graph, 0).to_dict() == {0: 0, 1: 1, 2: 2}


def test_parallel_edges_are_added_in_the_semiring(entries):
    graph = ga.Graph(nx.MultiGraph([(1, 2, {"weight": 3}), (2, 1, {"weight": 3}), (1, 2, {"weight": 5})]))
    with pytest.warns(ga.InputNote, match="2 repeated entries"):
        assert [entries(graph, ring)[2, 1] for ring in ("int", "trop_int")] == [11, 3]


@pytest.mark.parametrize(
    "source",
    [
        "bo",
        np.str_("bo"),
        ["bo"],
        {"bo"},
        ("bo",),
        pd.Index(["bo"]),
        {"bo": 0},
        pd.Series({"bo": 0.0}),
        pl.DataFrame({"id": ["bo"], "value": [0]}),
        np.array([np.inf, 0, np.inf]),
        np.array([False, True, False]),
    ],
)
def test_every_spelling_of_a_vector_is_read(source):
    for graph in (ROADS, ga.Graph(ROADS), pl.DataFrame(ROADS, schema=["src", "dst", "weight"], orient="row")):
        assert ga.sssp(graph, source).to_dict() == {"bo": 0, "cy": 3}


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("bob", "`bob` is not among the ids"),
        (["ann", None], "row 2 .* the id is None"),
        ({"ann": 0, "zed": 1}, "row 2 .*`zed` is not among"),
        (pd.Series({"ann": 0, "bo": np.nan}), "row 2 .*NaN"),
        (np.array([0, np.nan, 0]), "row 1.*NaN"),
        (np.zeros(2), "`n` is 3 .* but 2"),
        (np.zeros((3, 3)), "is a vector"),
        (pl.Series(["ann"]), "takes an id, a list of ids"),
        (1.5, "not among the ids"),
        (np.array(["ann"]), "ids go in a list"),
        (sp.csr_array(np.ones((3, 1))), "takes an id, a list of ids"),
    ],
)
def test_a_bad_vector_is_explained(source, cause):
    with pytest.raises(ga.Error, match=cause):
        ga.sssp(ROADS, source)


def test_an_id_is_never_a_file_or_a_list(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a,b").write_text("c\n")
    assert ga.bfs([("a,b", "c"), ("a", "b")], "a,b").to_dict() == {"a,b": 0, "c": 1}
    assert ga.bfs([("a,b", "c")], tmp_path / "a,b").to_dict() == {"c": 0}


def test_vectors_alone_give_their_ids():
    total = ga.compile("func F(a: Vector<n, real>, b: Matrix<1, n, real>) -> Vector<n, real> { return a + b.T; }")
    assert total({"x": 1}, {"x": 2, "y": 4}).to_dict() == {"x": 3, "y": 4}
    assert total(np.array([1, 2]), np.array([3, 4])).to_numpy().tolist() == [4, 6]
    assert total([1], np.array([3, 4])).to_dict() == {0: 3, 1: 5}


def test_the_pairs_of_a_relation_keep_their_two_kinds_of_id_apart():
    labels = {1: "a", 2: "a", 3: "b", 4: "b"}
    assert ga.modularity([(1, 2), (3, 4)], labels.items()) == 0.5


@pytest.mark.parametrize("nodes", [list("abcde"), [0, 1, 2, 3, 4], [(0, 0), (0, 1), (1, 0), (1, 1), (2, 2)]])
def test_labels_are_taken_as_people_hold_them(nodes):
    graph = nx.path_graph(nodes)
    groups = [nodes[:2], nodes[2:]]
    labels = dict(zip(nodes, [0, 0, 1, 1, 1], strict=True))
    for communities in (
        labels,
        {node: ("group", label) for node, label in labels.items()},
        pd.Series(labels),
        pd.DataFrame({"community": list(labels.values()), "node": nodes}),
        np.array(list(labels.values())),
        groups,
        [set(group) for group in groups],
        map(frozenset, groups),
        dict(enumerate(map(set, groups))).values(),
        pd.DataFrame({"community": list(labels.values())}, index=pd.Index(nodes, tupleize_cols=False)),
        {"first": set(groups[0]), "second": set(groups[1])},
    ):
        assert ga.modularity(graph, communities) == pytest.approx(nx.community.modularity(graph, groups))


def test_an_array_has_a_label_for_each_position():
    graph = sp.csr_array(([1, 1], ([0, 2], [1, 3])), shape=(4, 4))
    assert ga.modularity(graph, np.array([7, 7, 3, 3])) == 0.5
    with pytest.raises(ga.ArgumentError, match="3 labels for 4 vertices"):
        ga.modularity(graph, np.array([7, 7, 3]))


def test_labels_keep_their_ids_and_may_lie_along_either_axis():
    same = ga.compile("func F(A: Matrix<n, n, bool>, L: Matrix<k, n, bool>) -> Matrix<n, k, bool> { return L.T; }")
    for labels in ({1: "x", 2: "y"}, {1: (9, 9), 2: 2.5}):
        assert same([(1, 2)], labels).labels() == labels
    with pytest.raises(ga.Error, match="row 2 .* the id is None"):
        same([(1, 2)], {1: "x", 2: None})


def test_short_lists_are_the_edges_of_a_second_graph():
    second = ga.compile("func F(A: Matrix<n, n, bool>, B: Matrix<n, n, bool>) -> Matrix<n, n, bool> { return B; }")
    assert second(ga.Graph([(1, 3), (2, 4)]), [[1, 2], [3, 4]]).labels() == {1: 2, 3: 4}


def test_a_whole_float_names_an_integer_id():
    assert ga.bfs(pd.DataFrame({"src": [1.0], "dst": [2.0]}), 1.0).to_dict() == {1: 0, 2: 1}


def test_ids_give_a_matrix_a_row_each():
    step = ga.compile("func F(S: Matrix<k, n, bool>, A: Matrix<n, n, bool>) -> Matrix<k, n, bool> { return S * A; }")
    assert step([2, 1], [(1, 2), (2, 3)]).labels() == {2: 3, 1: 2}
