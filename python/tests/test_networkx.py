"""The backend against NetworkX itself, on seeded random graphs of every kind."""

import fractions
import inspect
import itertools
import math
import random
from collections.abc import Iterator

import networkx as nx
import pytest

from graphalg._networkx import backend, release
from graphalg._networkx.functions import FUNCTIONS

SEEDS = range(40)
KINDS = [nx.Graph, nx.DiGraph, nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph]


def node(number):
    return [number, str(number), (number, "x")][number % 3]


def random_graph(seed):
    chance = random.Random(seed)
    graph = KINDS[seed % len(KINDS)](name="random")
    nodes = [node(number) for number in range(chance.choice([0, 1, 2, 7, 12, 12, 20, 20]))]
    graph.add_nodes_from(chance.sample(nodes, len(nodes)), colour="red")
    weights = chance.choice([[1, 2, 3], [0.25, 0.5, 1.75], [0, 1, 2], [-1, 2, 3, 4, 5, 6], None])
    has_loops = chance.random() < 0.3
    for _ in range(chance.choice([1, 2, 4]) * len(nodes)):
        u, v = chance.choices(nodes, k=2)
        if u != v or has_loops:
            weight = chance.random() if weights is None else chance.choice(weights)
            graph.add_edge(u, v, **({"weight": weight} if chance.random() < 0.95 else {}))
    return graph


def hiding(u, v, attributes):
    return None if isinstance(v, str) else 2


SOURCE = {"source": node(0)}
ENDS = {"source": node(1), "target": node(5)}
FEW = [node(0), node(4), "absent"]
WEIGHTED = {"weight": "weight"}

# The arguments to try, for each function that takes any.
CALLS = {
    "pagerank": [
        {},
        {"weight": None, "alpha": 0.5},
        {"personalization": {0: 2, "1": 1}, "dangling": {3: 1}},
        {"max_iter": 2},
    ],
    "eigenvector_centrality": [{"max_iter": 500}, WEIGHTED],
    "katz_centrality": [{"alpha": 0.05}, {"alpha": 0.01, "beta": 2, "normalized": False, **WEIGHTED}, {"max_iter": 3}],
    "closeness_centrality": [{}, {"distance": "weight", "wf_improved": False}, {"u": node(5)}],
    "harmonic_centrality": [{}, {"distance": "weight"}, {"nbunch": FEW}, {"sources": FEW, "distance": "weight"}],
    "betweenness_centrality": [
        {},
        {"endpoints": True, "normalized": False},
        {"endpoints": True, **WEIGHTED},
        {"k": 1, "seed": 1},
        {"k": 2, "seed": 1, "normalized": False, **WEIGHTED},
        {"k": 2, "seed": 1, "endpoints": True},
    ],
    "edge_betweenness_centrality": [
        {},
        {"normalized": False, **WEIGHTED},
        {"k": 2, "seed": 1},
        {"k": 2, "seed": 1, "normalized": False},
    ],
    "single_source_shortest_path_length": [
        SOURCE,
        {"cutoff": 1.5, **SOURCE},
        {"cutoff": -1, **SOURCE},
        {"cutoff": math.nan, **SOURCE},
    ],
    "single_target_shortest_path_length": [{"target": node(5)}],
    "all_pairs_shortest_path_length": [{}, {"cutoff": 2}],
    "multi_source_dijkstra_path_length": [{"sources": FEW[:2]}, {"sources": FEW}, {"sources": []}],
    "single_source_dijkstra_path_length": [SOURCE, {"cutoff": 2, **SOURCE}, {"weight": hiding, **SOURCE}],
    "dijkstra_path_length": [ENDS],
    "single_source_bellman_ford_path_length": [SOURCE],
    "bellman_ford_path_length": [ENDS],
    "has_path": [ENDS],
    "descendants": [SOURCE],
    "ancestors": [SOURCE],
    "node_connected_component": [{"n": node(5)}],
    "triangles": [{}, {"nodes": FEW}, {"nodes": node(5)}],
    "clustering": [{}, WEIGHTED, {"nodes": FEW}, {"nodes": node(5)}],
    "average_clustering": [{}, {"count_zeros": False, **WEIGHTED}],
    "k_core": [{}, {"k": 2}],
    "k_corona": [{"k": 2}],
    "k_truss": [{"k": 2}, {"k": 4}],
    "minimum_spanning_edges": [{}, {"data": False, "keys": False}, {"algorithm": "other"}],
    "maximum_spanning_tree": [{}, {"algorithm": "prim"}],
}


def outcome(name, graph, arguments, backend_name):
    try:
        result = getattr(nx, name)(graph, **arguments, backend=backend_name)
        return list(result) if isinstance(result, Iterator) else result
    except (nx.NetworkXException, ArithmeticError, KeyError, ValueError, NotImplementedError) as error:
        return error


def reason_to_decline(name, graph, **arguments):
    with pytest.raises(NotImplementedError) as declined:
        getattr(nx, name)(graph, **arguments, backend="graphalg")
    return str(declined.value.__cause__)


def is_same(ours, theirs):
    if isinstance(theirs, Exception):
        return type(ours) is type(theirs) and str(ours) == str(theirs)
    if isinstance(theirs, nx.Graph):
        return type(ours) is type(theirs) and nx.utils.graphs_equal(ours, theirs)
    if isinstance(theirs, dict):
        return ours.keys() == theirs.keys() and all(is_same(ours[key], theirs[key]) for key in theirs)
    if isinstance(theirs, list | tuple):
        return len(ours) == len(theirs) and all(map(is_same, ours, theirs))
    if isinstance(theirs, float):
        return ours == pytest.approx(theirs, rel=1e-9, abs=1e-12, nan_ok=True)
    return ours == theirs


def undirected_view(seed):
    """Of a directed graph, it has two weights for an edge that goes both ways."""
    return random_graph(seed).to_undirected(as_view=True)


def filtered_view(seed):
    """For one seed in five, the filter minds which end of an edge comes first."""

    def is_shown(u, v, *key):
        return u != node(1) if seed % 5 == 0 else node(1) not in (u, v)

    return nx.subgraph_view(random_graph(seed), filter_node=lambda own: own != node(3), filter_edge=is_shown)


def count_agreements(name, make_graph, seeds):
    """Compares each call that the backend takes with NetworkX's, and counts those that give a result."""
    answered = 0
    for seed in seeds:
        for arguments in CALLS.get(name, [{}]):
            ours = outcome(name, make_graph(seed), arguments, "graphalg")
            if isinstance(ours, NotImplementedError):
                continue
            theirs = outcome(name, make_graph(seed), arguments, "networkx")
            assert is_same(ours, theirs), (seed, arguments, ours, theirs)
            answered += not isinstance(ours, Exception)
    return answered


# The other two have several right answers, and tests of their own.
WITH_ONE_ANSWER = FUNCTIONS.keys() - {"hits", "strongly_connected_components"}


@pytest.mark.parametrize("name", sorted(WITH_ONE_ANSWER))
def test_a_function_gives_networkxs_results_and_exceptions(name):
    assert count_agreements(name, random_graph, SEEDS) >= 5


# NetworkX's `negative_edge_cycle` adds a node to the graph, and so fails on a view.
@pytest.mark.parametrize("name", sorted(WITH_ONE_ANSWER - {"negative_edge_cycle"}))
def test_a_function_agrees_on_views(name):
    assert count_agreements(name, undirected_view, SEEDS[:20]) + count_agreements(name, filtered_view, SEEDS[:20]) > 0


@pytest.mark.parametrize("name", sorted(FUNCTIONS))
def test_a_function_takes_every_parameter_of_the_installed_release(name):
    theirs = inspect.signature(getattr(nx, name)).parameters.keys() - {"backend", "backend_kwargs"}
    assert theirs <= inspect.signature(FUNCTIONS[name].run).parameters.keys()


BY_ARPACK = {"method": "svd"} if release.INSTALLED >= release.HITS_HAS_METHODS else {}


def test_hits_by_arpack_agrees_where_it_has_one_answer():
    for seed in range(5):
        graph = nx.gnp_random_graph(30, 0.3, seed=seed, directed=True)
        assert is_same(nx.hits(graph, **BY_ARPACK, backend="graphalg"), nx.hits(graph, **BY_ARPACK, tol=1e-14))


def test_hits_by_arpack_is_declined_with_a_start():
    """Either edge is an answer, and the start chooses."""
    graph = nx.DiGraph([(0, 1), (2, 3)])
    assert "ARPACK" in reason_to_decline("hits", graph, nstart={0: 0, 1: 1, 2: 0, 3: 9}, **BY_ARPACK)


@pytest.mark.skipif(not BY_ARPACK, reason="this release has only ARPACK")
@pytest.mark.parametrize("arguments", [{}, {"normalized": False}, {"max_iter": 3}, {"tol": 0.01}])
def test_hits_by_power_iteration_agrees(arguments):
    answered = 0
    for seed in SEEDS:
        graph = random_graph(seed)
        for start in (None, {own: place % 3 for place, own in enumerate(graph)}):
            ours = outcome("hits", graph, {"nstart": start, **arguments}, "graphalg")
            if not isinstance(ours, NotImplementedError):
                assert is_same(ours, outcome("hits", graph, {"nstart": start, **arguments}, "networkx")), seed
                answered += 1
    assert answered >= len(SEEDS)


def test_closeness_from_given_lengths_is_declined():
    assert "`sp` has the lengths" in reason_to_decline("closeness_centrality", nx.path_graph(2), sp={})


def test_a_strong_component_comes_after_all_that_it_reaches():
    for graph in filter(nx.is_directed, map(random_graph, SEEDS)):
        ours = list(nx.strongly_connected_components(graph, backend="graphalg"))
        assert set(map(frozenset, ours)) == set(map(frozenset, nx.strongly_connected_components(graph)))
        place = {own: at for at, component in enumerate(ours) for own in component}
        assert all(place[u] >= place[v] for u, v in graph.edges())


def test_lengths_come_nearest_first_and_in_the_type_of_the_weights():
    graph = nx.DiGraph([("c", "b", {"weight": 0}), ("a", "c", {"weight": 4}), ("a", "d", {"weight": 1})])
    lengths = nx.single_source_dijkstra_path_length(graph, "a", backend="graphalg")
    assert repr(lengths) == "{'a': 0, 'd': 1, 'c': 4, 'b': 4}"


@pytest.mark.parametrize(
    ("weight", "reason"),
    [(-1, "negative"), (math.nan, "NaN"), (fractions.Fraction(1, 3), "no `int` or `float`"), (2**60, "exact")],
)
def test_what_cannot_be_matched_is_declined_with_its_reason(weight, reason):
    graph = nx.DiGraph([(0, 1, {"weight": weight})])
    assert reason in reason_to_decline("single_source_dijkstra_path_length", graph, source=0)


def scaled(graph, factor):
    for *_, attributes in graph.edges(data=True):
        attributes["weight"] = attributes.get("weight", 1) * factor
    return graph


def assert_same_or_declined(name, graph, arguments):
    ours = outcome(name, graph, arguments, "graphalg")
    if not isinstance(ours, NotImplementedError):
        assert is_same(ours, outcome(name, graph, arguments, "networkx")), (name, arguments, ours)


@pytest.mark.parametrize("factor", [1e-300, 1e-170, 1e170, 1e300])
def test_katz_and_eigenvector_scores_whose_squares_leave_the_range(factor):
    chain = nx.path_graph(6, create_using=nx.DiGraph)
    katz = {"beta": factor, "tol": factor * 1e-9}
    assert is_same(nx.katz_centrality(chain, **katz, backend="graphalg"), nx.katz_centrality(chain, **katz))
    club = scaled(nx.karate_club_graph(), factor)
    ours, theirs = (outcome("eigenvector_centrality", club, WEIGHTED, own) for own in ("graphalg", "networkx"))
    assert is_same(ours, theirs)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("factor", [1e-320, 1e-300, 1e-200, 1e-120, 1e120, 1e200, 1e300])
def test_weights_and_starts_of_any_scale(factor):
    club = nx.karate_club_graph()
    start = {own: (own + 1) * factor for own in club}
    for name in ("pagerank", "eigenvector_centrality"):
        assert_same_or_declined(name, club, {"nstart": start})
    assert_same_or_declined("pagerank", club, {"personalization": start})
    scaled(club, factor)
    for name in ("pagerank", "clustering", "betweenness_centrality"):
        assert_same_or_declined(name, club, WEIGHTED)
    for name in ("closeness_centrality", "harmonic_centrality"):
        assert_same_or_declined(name, club, {"distance": "weight"})
    if BY_ARPACK:
        assert_same_or_declined("hits", club, {})


def test_triangles_whose_product_of_weights_underflows():
    graph = nx.complete_graph(3)
    nx.add_cycle(graph, "abc", weight=1e-120)
    assert_same_or_declined("average_clustering", graph, {"count_zeros": False, **WEIGHTED})


def test_more_shortest_paths_than_a_float_counts():
    layers = [[(depth, side) for side in range(4)] for depth in range(520)]
    graph = nx.DiGraph((u, v) for near, far in itertools.pairwise(layers) for u in near for v in far)
    # With this seed the one source is in the first layers.
    arguments = {"k": 1, "seed": 139}
    assert "more shortest paths" in reason_to_decline("edge_betweenness_centrality", graph, **arguments)


def test_large_integers_beside_a_float_are_declined():
    graph = nx.DiGraph([(0, 1, {"weight": 2**60}), (1, 2, {"weight": 1}), (2, 3, {"weight": 0.5})])
    assert "exact" in reason_to_decline("single_source_dijkstra_path_length", graph, source=0)


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("katz_centrality", {"nstart": {0: 0}}),
        ("katz_centrality", {"beta": math.nan}),
        ("eigenvector_centrality", {"nstart": {0: 1, 1: -1, 2: 0}}),
        ("eigenvector_centrality", {"nstart": dict.fromkeys(range(3), 1e308)}),
    ],
)
def test_unusual_numbers_as_arguments(name, arguments):
    assert_same_or_declined(name, nx.path_graph(3), arguments)


def test_hits_declines_an_undirected_view_of_unequal_weights():
    graph = nx.DiGraph([(0, 1, {"weight": 1}), (1, 0, {"weight": 9}), (1, 2), (2, 0)])
    assert "seen from" in reason_to_decline("hits", graph.to_undirected(as_view=True))


def test_cycles_of_floats_that_sum_to_zero():
    for seed in range(60):
        chance = random.Random(seed)
        tenths = [chance.randint(-9, 9) for _ in range(3)]
        graph = nx.DiGraph([("start", 0, {"weight": chance.random()})])
        graph.add_weighted_edges_from((u, (u + 1) % 4, own / 10) for u, own in enumerate([*tenths, -sum(tenths)]))
        assert_same_or_declined("negative_edge_cycle", graph, {})
        assert_same_or_declined("single_source_bellman_ford_path_length", graph, {"source": "start"})
        assert_same_or_declined("all_pairs_bellman_ford_path_length", graph, {})


@pytest.mark.parametrize(("last", "is_negative"), [(-0.29, False), (-0.31, True)])
def test_a_cycle_of_floats_with_a_clear_sign_is_answered(last, is_negative):
    graph = nx.DiGraph([(0, 1, {"weight": 0.1}), (1, 2, {"weight": 0.2}), (2, 0, {"weight": last})])
    assert nx.negative_edge_cycle(graph, backend="graphalg") is is_negative


def test_a_negative_cycle_that_networkx_loses_in_rounding():
    assert_same_or_declined("negative_edge_cycle", nx.DiGraph([(0, 1, {"weight": 0}), (1, 0, {"weight": -1e-20})]), {})


def test_pagerank_with_weights_that_cancel():
    graph = nx.DiGraph([(0, 3, {"weight": -0.3}), (0, 2, {"weight": 0.2}), (0, 1, {"weight": 0.1})])
    assert "cancel" in reason_to_decline("pagerank", graph)


def test_a_subclass_is_declined_only_if_it_redefines_its_neighbours():
    class Named(nx.MultiDiGraph):
        title = "plain"

    class Complement(nx.Graph):
        def neighbors(self, n):
            return iter(set(self) - set(self.adj[n]) - {n})

    class Doubled(nx.Graph):
        def degree(self):
            return [(own, 2 * len(self[own])) for own in self]

    assert backend.can_run("pagerank", [Named()], {}) is True
    assert "its own idea" in backend.can_run("pagerank", [Complement()], {})
    assert "its own idea" in backend.can_run("degree_centrality", [Doubled()], {})
