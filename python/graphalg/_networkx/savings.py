"""Estimates of the time that the backend saves on a call. Unless the user names it, it takes only calls that save some.

Each call reads the whole graph, which takes about as long as one search of it in NetworkX. So a function has an
estimate only if NetworkX must do much more than that. A single search, a test of connectivity, a question about some
nodes or a spanning tree is always left to NetworkX, and so are the loops of those in functions such as `diameter`.

Times are in microseconds. They were fitted to paths, grids, ring lattices, cliques, many small components, and random
and scale-free graphs, on the cautious side. Only their ratios matter, and not the speed of the machine.
`benches/peers/networkx_priority.py` checks the outcome.
"""

import statistics
import sys
from collections.abc import Callable
from typing import Any, TypeAlias

import networkx as nx

from . import release
from .kinds import is_view
from .probe import Search, entry_count, levels_by_weight, sample_searches, search_from, share_of_uneven_edges

# An estimate takes the call's arguments, and gives the time saved.
Estimate: TypeAlias = Callable[..., float]

NOTHING = 0.0

# With fewer nodes than this, NetworkX has any answer before a program is planned, so the graph is not even measured.
FEWEST_NODES = 50

# A program is planned anew for each size of graph, and those of betweenness are the longest.
PLANNING = 4_000
PLANNING_SEARCHES = 8_000
PLANNING_BETWEENNESS = 30_000

# The backend imports NumPy, which takes nearly as long as starting Python and importing NetworkX. A script that has not
# done so yet must save this much by a call. Its own work then keeps it well within twice its time.
LEAST_SAVING_FOR_NUMPY = 20_000
NETWORKX_IMPORTS_NUMPY = ("pagerank", "hits")

# The all-pairs functions call the engine once for each source.
ENGINE_CALL = 700

# Reading a graph and listing a result.
READING_NODE = 0.7
READING_ENTRY = 0.2
# The share of that time which it takes to read only the weights again.
REREADING_SHARE = 0.7

# The median of this many sample searches is not swayed by a rare node that reaches far more than the rest.
MOST_SAMPLES = 5
# A sample takes up to twice as long as one of NetworkX's searches, so there is only one for this many of those.
SEARCHES_PER_SAMPLE = 16

# NetworkX's core numbers take time only on edges between unequal degrees. Random graphs have nine in ten of those,
# while lattices, cliques and chains, on which our rounds of peeling are also slowest, have next to none.
LEAST_UNEVEN_SHARE = 0.7


def _by_size(graph: nx.Graph, per_node: float, per_entry: float) -> float:
    """The saving on a function for which NetworkX takes at least these times."""
    size = len(graph)
    if size < FEWEST_NODES:
        return NOTHING
    return (per_node - READING_NODE) * size + (per_entry - READING_ENTRY) * entry_count(graph) - PLANNING


def _few_passes(G: nx.Graph, *others: Any, **named: Any) -> float:
    """NetworkX may go through the edges only once or twice. To measure a view and then read it takes as long."""
    return NOTHING if is_view(G) else _by_size(G, per_node=0.4, per_entry=0.45)


def _many_passes(G: nx.Graph, *others: Any, **named: Any) -> float:
    return _by_size(G, per_node=1, per_entry=1)


def _eigenvector(G: nx.Graph, *others: Any, **named: Any) -> float:
    """It may settle in two rounds, but each looks up every edge, which is slow in a view too."""
    return _by_size(G, per_node=0.8, per_entry=0.45)


def _link_analysis(G: nx.Graph, *others: Any, **named: Any) -> float:
    """We add up parallel edges from both of their ends, which is slower than NetworkX's way through SciPy."""
    return NOTHING if G.is_multigraph() and not G.is_directed() else _few_passes(G)


def _hits(G: nx.Graph, *others: Any, method: str = "power_iteration", **named: Any) -> float:
    """Where the first two singular values are close, ARPACK needs far fewer rounds than our power iteration."""
    uses_arpack = release.INSTALLED < release.HITS_HAS_METHODS or method != "power_iteration"
    return NOTHING if uses_arpack else _link_analysis(G)


def _triangles(G: nx.Graph, nodes: Any = None) -> float:
    return _few_passes(G) if nodes is None else NOTHING


def _clustering(G: nx.Graph, nodes: Any = None, *others: Any, **named: Any) -> float:
    return _many_passes(G) if nodes is None else NOTHING


def _core_number(G: nx.Graph) -> float:
    saving = _few_passes(G)
    return saving if saving > 0 and share_of_uneven_edges(G, len(G)) >= LEAST_UNEVEN_SHARE else NOTHING


def _by_searches(
    graph: nx.Graph,
    sources: int | None,
    planning: float,
    saving: Callable[[Search], float],
    *,
    rereads_weights: bool = False,
) -> float:
    """The saving on a search from each of so many sources, or from every node, from the saving on one."""
    size = len(graph)
    if size < FEWEST_NODES:
        return NOTHING
    count = size if sources is None else sources
    samples = sample_searches(graph, size, max(1, min(MOST_SAMPLES, count // SEARCHES_PER_SAMPLE)))
    savings = [saving(search) for search in samples]
    # The mean counts a rare search that costs us much, and the median ignores a rare one that saves much.
    typical = min(statistics.fmean(savings), statistics.median(savings))
    if count * typical <= planning:
        return NOTHING
    reading = READING_NODE * size + READING_ENTRY * entry_count(graph)
    if rereads_weights:
        typical -= REREADING_SHARE * reading
    return count * typical - planning - reading


def _counting_hops(search: Search) -> float:
    """The time of NetworkX's breadth-first search."""
    return 0.2 * search.nodes + 0.03 * search.followed


def _dijkstra(search: Search) -> float:
    """The time of NetworkX's search by weights."""
    return 0.5 * search.nodes + 0.3 * search.entries


def _sums_of_distances(graph: nx.Graph, distance: Any) -> float:
    def saving(search: Search) -> float:
        theirs = _counting_hops(search) if distance is None else _dijkstra(search)
        ours = 0.05 * search.nodes + 0.3 * search.levels
        return theirs - ours

    return _by_searches(graph, None, PLANNING_SEARCHES, saving)


def _closeness(G: nx.Graph, u: Any = None, distance: Any = None, *others: Any, sp: Any = None, **named: Any) -> float:
    return _sums_of_distances(G, distance) if u is None and sp is None else NOTHING


def _harmonic(G: nx.Graph, nbunch: Any = None, distance: Any = None, sources: Any = None) -> float:
    return _sums_of_distances(G, distance) if nbunch is None and sources is None else NOTHING


def _brandes(graph: nx.Graph, sources: int | None, weight: Any, *, lists_tight_edges: bool) -> float:
    """NetworkX sets up dicts of all nodes for each source. Our cost is by the level, so a deep graph is slow."""
    # A single search by weights would take NetworkX no longer than our sample of one.
    if weight is not None and sources == 1:
        return NOTHING
    size = len(graph)

    def saving_at(search: Search, levels: int) -> float:
        theirs = 0.06 * size + 0.6 * search.nodes + 0.12 * search.entries
        if weight is not None:
            theirs += _dijkstra(search)
        ours = 0.2 * search.nodes + 15 * levels
        if lists_tight_edges:
            # Where equally short paths differ in their hops, a node is in the frontier of many levels.
            ours += 0.04 * search.entries + 0.006 * levels * search.nodes
        return theirs - ours

    def saving(search: Search) -> float:
        by_hops = saving_at(search, search.levels)
        if weight is None or by_hops <= 0:
            return by_hops
        # Paths that avoid heavy edges may have far more hops.
        levels = levels_by_weight(graph, search.start, weight)
        return NOTHING if levels is None else saving_at(search, levels)

    return _by_searches(graph, sources, PLANNING_BETWEENNESS, saving)


def _betweenness(
    G: nx.Graph, k: int | None = None, normalized: bool = True, weight: Any = None, *others: Any, **named: Any
) -> float:
    return _brandes(G, k, weight, lists_tight_edges=weight is not None)


def _edge_betweenness(
    G: nx.Graph, k: int | None = None, normalized: bool = True, weight: Any = None, *others: Any, **named: Any
) -> float:
    return _brandes(G, k, weight, lists_tight_edges=True)


def _all_pairs(graph: nx.Graph, theirs: Callable[[Search], float], *, rereads_weights: bool) -> float:
    """A caller may stop after the first searches. So if the very first is small, no time goes into samples."""
    size = len(graph)

    def saving(search: Search) -> float:
        ours = ENGINE_CALL + 0.02 * size + 0.2 * search.nodes + 0.2 * search.levels
        return theirs(search) - ours

    if size < FEWEST_NODES or saving(search_from(graph, size, next(iter(graph)))) <= 0:
        return NOTHING
    return _by_searches(graph, None, PLANNING, saving, rereads_weights=rereads_weights)


def _all_hops(G: nx.Graph, cutoff: Any = None) -> float:
    """A view is read anew for each source."""
    if cutoff is not None or is_view(G):
        return NOTHING
    return _all_pairs(G, _counting_hops, rereads_weights=False)


def _all_lengths(G: nx.Graph, cutoff: Any = None, weight: Any = "weight") -> float:
    """All weights are read anew for each source, which is slow for a function, a view or parallel edges."""
    if cutoff is not None or callable(weight) or is_view(G) or G.is_multigraph():
        return NOTHING
    return _all_pairs(G, _dijkstra, rereads_weights=True)


ESTIMATES: dict[str, Estimate] = {
    "pagerank": _link_analysis,
    "hits": _hits,
    "eigenvector_centrality": _eigenvector,
    "katz_centrality": _many_passes,
    "closeness_centrality": _closeness,
    "harmonic_centrality": _harmonic,
    "betweenness_centrality": _betweenness,
    "edge_betweenness_centrality": _edge_betweenness,
    "all_pairs_shortest_path_length": _all_hops,
    "all_pairs_dijkstra_path_length": _all_lengths,
    "triangles": _triangles,
    "clustering": _clustering,
    "average_clustering": _clustering,
    "transitivity": _many_passes,
    "core_number": _core_number,
    "k_truss": _few_passes,
}


def least_saving(name: str) -> float:
    """What a call of this function must save for the backend to take it."""
    return NOTHING if "numpy" in sys.modules or name in NETWORKX_IMPORTS_NUMPY else LEAST_SAVING_FOR_NUMPY
