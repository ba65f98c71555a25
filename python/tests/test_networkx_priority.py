"""Which calls the backend takes by priority alone. benches/peers/networkx_priority.py times them."""

import networkx as nx
import pytest

from graphalg._networkx import release
from graphalg._networkx.converted import ConvertedGraph


@pytest.fixture
def readings(monkeypatch):
    """Gives the backend priority, and lists the graphs that it starts to read."""
    graphs = []
    start = ConvertedGraph.__init__

    def note(converted, graph):
        graphs.append(graph)
        start(converted, graph)

    monkeypatch.setattr(ConvertedGraph, "__init__", note)
    with nx.config.backend_priority(algos=["graphalg"], generators=["graphalg"]):
        yield graphs


def social(size=5000):
    return nx.barabasi_albert_graph(size, 4, seed=1)


def pairs():
    return nx.Graph((node, node + 1) for node in range(0, 1000, 2))


def wheel():
    """Two hops join any two nodes, but the shortest paths go along the rim."""
    graph = nx.cycle_graph(4000)
    graph.add_edges_from((("hub", node) for node in range(4000)), weight=10_000)
    return graph


LEFT = {
    "clustering of a node": lambda: nx.clustering(social(), 7),
    "weighted clustering of some nodes": lambda: nx.average_clustering(social(), [7, 8], weight="weight"),
    "triangles of a node": lambda: nx.triangles(social(), 7),
    "closeness of a node": lambda: nx.closeness_centrality(social(), 7),
    "harmonic centrality of a node": lambda: nx.harmonic_centrality(social(), [7]),
    "harmonic centrality from a node": lambda: nx.harmonic_centrality(social(), sources=[7]),
    "one search": lambda: nx.single_source_shortest_path_length(social(), 7),
    "a search with a cutoff": lambda: nx.single_source_dijkstra_path_length(social(), 7, cutoff=1),
    "a path between neighbours": lambda: nx.dijkstra_path_length(social(), 0, 1),
    "the component of a node": lambda: nx.node_connected_component(pairs(), 7),
    "descendants of a leaf": lambda: nx.descendants(nx.path_graph(1000, nx.DiGraph), 999),
    "a diameter": lambda: nx.diameter(social(300)),
    "a test of connectivity": lambda: nx.is_connected(social()),
    "a negative cycle": lambda: nx.negative_edge_cycle(social(300)),
    "a spanning tree": lambda: nx.minimum_spanning_tree(social(300)),
    "all pairs with a cutoff": lambda: next(nx.all_pairs_dijkstra_path_length(social(), cutoff=1)),
    "all pairs in small components": lambda: next(nx.all_pairs_dijkstra_path_length(pairs())),
    "all pairs in a clique": lambda: next(nx.all_pairs_shortest_path_length(nx.complete_graph(300))),
    "closeness in small components": lambda: nx.closeness_centrality(pairs()),
    "betweenness of a long path": lambda: nx.betweenness_centrality(nx.path_graph(300)),
    "betweenness around heavy edges": lambda: nx.betweenness_centrality(wheel(), k=8, weight="weight"),
    "betweenness from one source": lambda: nx.betweenness_centrality(social(), k=1),
    "cores of a lattice": lambda: nx.core_number(nx.watts_strogatz_graph(5000, 8, 0)),
    "cores of a clique with a tail": lambda: nx.core_number(nx.lollipop_graph(200, 3000)),
    "PageRank of a small graph": lambda: nx.pagerank(social(300)),
}

TAKEN = {
    "PageRank": lambda: nx.pagerank(social()),
    "eigenvector centrality": lambda: nx.eigenvector_centrality(social()),
    "Katz centrality": lambda: nx.katz_centrality(social(), alpha=0.01),
    "clustering": lambda: nx.clustering(G=social()),
    "clustering of a view": lambda: nx.average_clustering(social().subgraph(range(4000))),
    "triangles": lambda: nx.triangles(social()),
    "cores": lambda: nx.core_number(social()),
    "closeness": lambda: nx.closeness_centrality(social(500)),
    "harmonic centrality by weights": lambda: nx.harmonic_centrality(social(500), distance="weight"),
    "betweenness": lambda: nx.betweenness_centrality(social(500)),
    "edge betweenness from a sample": lambda: nx.edge_betweenness_centrality(social(), 32),
    "all pairs by weights": lambda: next(nx.all_pairs_dijkstra_path_length(social())),
}


@pytest.mark.parametrize("call", LEFT)
def test_a_call_that_networkx_may_answer_sooner_does_not_read_the_graph(call, readings):
    LEFT[call]()
    assert not readings


@pytest.mark.parametrize("call", TAKEN)
def test_a_call_that_saves_time_is_taken(call, readings):
    TAKEN[call]()
    assert readings


def test_hits_is_taken_where_networkx_iterates_too(readings):
    nx.hits(social(), max_iter=1000)
    assert bool(readings) == (release.INSTALLED >= release.HITS_HAS_METHODS)


def test_a_call_that_is_taken_and_then_declined_gets_networkxs_answer(readings):
    graph = social(500).copy()
    graph[0][1]["weight"] = 0
    arguments = {"k": 100, "seed": 1, "weight": "weight"}
    theirs = nx.betweenness_centrality(graph, **arguments, backend="networkx")
    assert nx.betweenness_centrality(graph, **arguments) == theirs
    assert readings


def test_wrong_arguments_get_networkxs_error(readings):
    with pytest.raises(TypeError, match=r"^triangles\(\) got an unexpected keyword"):
        nx.triangles(social(), colour="red")
