"""The backend follows every change of a graph, also those that leave NetworkX's cache as it is."""

import copy
import fractions
import pickle

import networkx as nx
import pytest

from graphalg import _engine


def ring(kind=nx.Graph):
    graph = nx.cycle_graph(8, create_using=kind)
    nx.set_edge_attributes(graph, 5, "weight")
    return graph


def assert_agrees(graph):
    calls = {
        nx.single_source_dijkstra_path_length: {"source": 0},
        nx.single_source_shortest_path_length: {"source": 0},
        nx.closeness_centrality: {"distance": "weight"},
        nx.pagerank: {},
    }
    for function, arguments in calls.items():
        theirs = function(graph, **arguments, backend="networkx")
        assert function(graph, **arguments, backend="graphalg") == pytest.approx(theirs)


def attributes(graph, u, v):
    return graph[u][v][0] if graph.is_multigraph() else graph[u][v]


def set_in_place(graph):
    attributes(graph, 0, 1)["weight"] = 50


def scale_in_a_loop(graph):
    for u, _, own in graph.edges(data=True):
        own["weight"] *= u + 1


def remove_the_attribute(graph):
    nx.remove_edge_attributes(graph, "weight")


def add_edges_and_fail(graph):
    with pytest.raises(nx.NetworkXError):
        graph.add_edges_from([(0, 4), (1,)])


def swap_ends_and_fail(graph):
    """No node's number of successors changes."""

    def then_fail(*edges):
        yield from edges
        raise OSError

    with pytest.raises(OSError):
        graph.remove_edges_from(then_fail((0, 1), (4, 5)))
    with pytest.raises(OSError):
        graph.add_edges_from(then_fail((0, 5), (4, 1)))


def change_a_shallow_copy(graph):
    twin = copy.copy(graph)
    twin.__networkx_cache__ = None
    twin.add_edge(2, "new")


def remove_an_edge(graph):
    graph.remove_edge(1, 2)


CHANGES = [
    set_in_place,
    scale_in_a_loop,
    remove_the_attribute,
    add_edges_and_fail,
    swap_ends_and_fail,
    change_a_shallow_copy,
]

VIEWS = {
    "subgraph": lambda graph: graph.subgraph(range(7)),
    "restricted": lambda graph: nx.restricted_view(graph, [], [(5, 6)]),
    "reversed": nx.reverse_view,
    "undirected": lambda graph: graph.to_undirected(as_view=True),
    "copy": lambda graph: graph.copy(as_view=True),
}


@pytest.mark.parametrize("change", CHANGES)
@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiDiGraph])
def test_a_change_that_networkx_does_not_notice(kind, change):
    graph = ring(kind)
    assert_agrees(graph)
    change(graph)
    assert_agrees(graph)


@pytest.mark.parametrize("change", [remove_an_edge, set_in_place])
@pytest.mark.parametrize("name", VIEWS)
def test_a_change_under_a_view(name, change):
    graph = ring(nx.DiGraph)
    view = VIEWS[name](graph)
    assert_agrees(view)
    change(graph)
    assert_agrees(view)
    assert not any(view.__networkx_cache__.values())


def test_a_view_whose_filter_changes_its_mind():
    closed = set()
    view = nx.subgraph_view(ring(), filter_node=lambda node: node not in closed)
    assert_agrees(view)
    closed.add(1)
    assert_agrees(view)


def test_a_weight_that_changes_only_its_type():
    graph = nx.DiGraph([(0, 1, {"weight": 2})])
    for weight in (2, 2.0):
        graph[0][1]["weight"] = weight
        assert type(nx.dijkstra_path_length(graph, 0, 1, backend="graphalg")) is type(weight)


def set_a_fraction(graph):
    graph[0][1]["weight"] = fractions.Fraction(1, 3)


@pytest.mark.parametrize("change", [set_in_place, set_a_fraction, remove_an_edge])
@pytest.mark.parametrize("steps_before", [0, 1])
@pytest.mark.parametrize(
    "function",
    [nx.all_pairs_shortest_path_length, nx.all_pairs_dijkstra_path_length, nx.all_pairs_bellman_ford_path_length],
)
def test_a_change_while_a_generator_waits(function, steps_before, change):
    def lengths(backend):
        graph = ring()
        searches = function(graph, backend=backend)
        first = [next(searches) for _ in range(steps_before)]
        change(graph)
        return first + list(searches)

    assert lengths("graphalg") == lengths("networkx")


@pytest.mark.filterwarnings("error")
def test_networkx_does_not_warn_of_a_stale_cache():
    graph = ring()
    assert nx.pagerank(graph, backend="graphalg") == nx.pagerank(graph, backend="graphalg")


def test_a_graph_may_be_changed_copied_and_pickled_after_a_call():
    graph = nx.path_graph(3)
    assert nx.is_connected(graph, backend="graphalg")
    assert b"graphalg._networkx" not in pickle.dumps(graph)
    for twin in (copy.deepcopy(graph), pickle.loads(pickle.dumps(graph)), graph):
        assert nx.is_connected(twin, backend="graphalg")
        twin.remove_node(1)
        assert not nx.is_connected(twin, backend="graphalg")


@pytest.mark.parametrize(("may_cache", "expected"), [(True, 1), (False, 3)])
def test_the_matrix_of_an_unchanged_graph_is_made_once(may_cache, expected, monkeypatch):
    made = []
    make = _engine.Graph.from_coordinates
    monkeypatch.setattr(_engine.Graph, "from_coordinates", lambda *parts: made.append(parts) or make(*parts))
    graph = ring()
    with nx.config(cache_converted_graphs=may_cache):
        for _ in range(3):
            nx.pagerank(graph, backend="graphalg")
    assert len(made) == expected
