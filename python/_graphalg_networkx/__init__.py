"""What NetworkX is told about the backend `graphalg`.

Every `import networkx` imports this, so it stands outside the package `graphalg`, which loads the engine.
"""

FUNCTION_NAMES = (
    "all_pairs_bellman_ford_path_length",
    "all_pairs_dijkstra_path_length",
    "all_pairs_shortest_path_length",
    "ancestors",
    "average_clustering",
    "bellman_ford_path_length",
    "betweenness_centrality",
    "closeness_centrality",
    "clustering",
    "connected_components",
    "core_number",
    "degree_centrality",
    "descendants",
    "dijkstra_path_length",
    "edge_betweenness_centrality",
    "eigenvector_centrality",
    "harmonic_centrality",
    "has_path",
    "hits",
    "in_degree_centrality",
    "is_connected",
    "is_strongly_connected",
    "is_weakly_connected",
    "k_core",
    "k_corona",
    "k_crust",
    "k_shell",
    "k_truss",
    "katz_centrality",
    "maximum_spanning_edges",
    "maximum_spanning_tree",
    "minimum_spanning_edges",
    "minimum_spanning_tree",
    "multi_source_dijkstra_path_length",
    "negative_edge_cycle",
    "node_connected_component",
    "number_connected_components",
    "number_strongly_connected_components",
    "number_weakly_connected_components",
    "out_degree_centrality",
    "pagerank",
    "single_source_bellman_ford_path_length",
    "single_source_dijkstra_path_length",
    "single_source_shortest_path_length",
    "single_target_shortest_path_length",
    "strongly_connected_components",
    "transitivity",
    "triangles",
    "weakly_connected_components",
)


def backend_info() -> dict[str, object]:
    """The entry point `networkx.backend_info`. NetworkX names the backend in the help of each function listed."""
    return {
        "backend_name": "graphalg",
        "project": "graphalg",
        "package": "graphalg",
        "short_summary": "Graph algorithms as linear algebra, compiled to parallel sparse kernels.",
        "functions": {name: {} for name in FUNCTION_NAMES},
    }
