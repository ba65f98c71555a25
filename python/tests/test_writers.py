"""One weighted graph, written in every way that other libraries can and that is read here, gives the same distances."""

import duckdb
import igraph
import networkx as nx
import pandas as pd
import polars as pl
import pytest
import scipy.io

import graphalg as ga

pytestmark = pytest.mark.filterwarnings("ignore::graphalg.InputNote")

NAMES = ["ann", "bo", "cy", "di", "ed"]
# Whole and fractional weights are mixed, and the shortest path to `cy` is not the one of the fewest edges.
EDGES = [("ann", "bo", 2), ("bo", "cy", 2.5), ("ann", "cy", 9), ("cy", "di", 1), ("ed", "ann", 4), ("di", "ed", 30)]
DISTANCES = {True: [0, 2, 4.5, 5.5, 35.5], False: [0, 2, 4.5, 5.5, 4]}


def networkx_graph(directed, attribute="weight"):
    graph = nx.DiGraph() if directed else nx.Graph()
    graph.add_nodes_from(NAMES)
    graph.add_weighted_edges_from(EDGES, attribute, kind="road")
    return graph


def igraph_graph(directed):
    edges = [(NAMES.index(source), NAMES.index(target)) for source, target, _ in EDGES]
    weights = [weight for *_, weight in EDGES]
    return igraph.Graph(edges, directed=directed, vertex_attrs={"name": NAMES}, edge_attrs={"weight": weights})


def pandas_frame():
    return pd.DataFrame(EDGES, columns=["source", "target", "weight"])


def pandas_matrix():
    return nx.to_pandas_adjacency(networkx_graph(True))


def polars_frame():
    return pl.DataFrame(pandas_frame())


def duckdb_copy(options):
    def write(path):
        connection = duckdb.connect()
        connection.register("edges", pandas_frame())
        connection.execute(f"copy edges to '{path}' ({options})")

    return write


def distances(data, ids=NAMES, **options):
    found = ga.sssp(ga.Graph(data, **options), ids[0]).to_dict()
    return [found[own] for own in ids]


def numbered_from(first):
    return list(range(first, first + len(NAMES)))


# These formats say whether the graph is directed. Each writer has the options that its file needs.
GRAPH_WRITERS = {
    "NetworkX, GraphML": (lambda directed, path: nx.write_graphml(networkx_graph(directed), path), {}),
    "NetworkX, GraphML of one type": (
        lambda directed, path: nx.write_graphml(networkx_graph(directed), path, infer_numeric_types=True),
        {},
    ),
    "NetworkX, GraphML with named keys": (
        lambda directed, path: nx.write_graphml(networkx_graph(directed), path, named_key_ids=True),
        {},
    ),
    "NetworkX, GraphML of a multigraph": (
        lambda directed, path: nx.write_graphml(
            (nx.MultiDiGraph if directed else nx.MultiGraph)(networkx_graph(directed)), path
        ),
        {},
    ),
    "NetworkX, GraphML with another name": (
        lambda directed, path: nx.write_graphml(networkx_graph(directed, "minutes"), path),
        {"weight": "minutes"},
    ),
    "NetworkX, GML": (lambda directed, path: nx.write_gml(networkx_graph(directed), path), {}),
    "NetworkX, GML with another name": (
        lambda directed, path: nx.write_gml(networkx_graph(directed, "minutes"), path),
        {"weight": "minutes"},
    ),
    "NetworkX, Pajek": (lambda directed, path: nx.write_pajek(networkx_graph(directed), path), {}),
    "igraph, GraphML": (lambda directed, path: igraph_graph(directed).write_graphml(path), {"id_attribute": "name"}),
    "igraph, GraphMLz": (lambda directed, path: igraph_graph(directed).write_graphmlz(path), {"id_attribute": "name"}),
    "igraph, GML": (lambda directed, path: igraph_graph(directed).write_gml(path), {}),
    "igraph, Pajek": (lambda directed, path: igraph_graph(directed).write_pajek(path), {}),
}


@pytest.mark.parametrize("directed", [True, False])
@pytest.mark.parametrize(("write", "options"), GRAPH_WRITERS.values(), ids=GRAPH_WRITERS)
def test_each_graph_format(write, options, directed, tmp_path):
    write(directed, str(tmp_path / "graph"))
    assert distances(tmp_path / "graph", **options) == DISTANCES[directed]


TABLE_WRITERS = {
    "NetworkX, edges with dicts": lambda path: nx.write_edgelist(networkx_graph(True), path),
    "NetworkX, edges with commas": lambda path: nx.write_edgelist(networkx_graph(True), path, delimiter=","),
    "NetworkX, weighted edges": lambda path: nx.write_weighted_edgelist(networkx_graph(True), path),
    "NetworkX, a frame": lambda path: nx.to_pandas_edgelist(networkx_graph(True)).to_csv(path),
    "NetworkX, a multigraph's frame": lambda path: nx.to_pandas_edgelist(
        nx.MultiDiGraph(networkx_graph(True)), edge_key="key"
    ).to_csv(path, index=False),
    "igraph, NCOL": lambda path: igraph_graph(True).write_ncol(path),
    "pandas, CSV": lambda path: pandas_frame().to_csv(path),
    "pandas, CSV without a header": lambda path: pandas_frame().to_csv(path, header=False, index=False),
    "pandas, CSV with decimal commas": lambda path: pandas_frame().to_csv(path, sep=";", decimal=","),
    "pandas, UTF-16": lambda path: pandas_frame().to_csv(path, sep="\t", encoding="utf-16", index=False),
    "pandas, zipped CSV": lambda path: pandas_frame().to_csv(path, compression="zip"),
    "pandas, CSV of a matrix": lambda path: pandas_matrix().to_csv(path),
    "pandas, Parquet": lambda path: pandas_frame().to_parquet(path),
    "pandas, Parquet with ends in the index": lambda path: (
        pandas_frame().set_index(["source", "target"]).to_parquet(path)
    ),
    "pandas, partitioned Parquet": lambda path: pandas_frame().to_parquet(path, partition_cols=["source"]),
    "pandas, Parquet of a matrix": lambda path: pandas_matrix().to_parquet(path),
    "pandas, Feather": lambda path: pandas_frame().to_feather(path),
    "Polars, CSV": lambda path: polars_frame().write_csv(path),
    "Polars, Parquet": lambda path: polars_frame().write_parquet(path),
    "Polars, partitioned Parquet": lambda path: polars_frame().write_parquet(path, partition_by="target"),
    "Polars, Arrow": lambda path: polars_frame().write_ipc(path),
    "Polars, an Arrow stream": lambda path: polars_frame().write_ipc_stream(path),
    "DuckDB, CSV": duckdb_copy("format csv"),
    "DuckDB, compressed CSV": duckdb_copy("format csv, delimiter '|', compression zstd"),
    "DuckDB, Parquet": duckdb_copy("format parquet"),
    "DuckDB, Parquet by ends": duckdb_copy("format parquet, partition_by (source)"),
    "DuckDB, Parquet by weights": duckdb_copy("format parquet, partition_by (weight)"),
}


@pytest.mark.parametrize("write", TABLE_WRITERS.values(), ids=TABLE_WRITERS)
def test_each_table(write, tmp_path):
    write(str(tmp_path / "graph"))
    assert distances(tmp_path / "graph") == DISTANCES[True]
    assert distances(tmp_path / "graph", undirected=True) == DISTANCES[False]


def write_market(path):
    with open(path, "wb") as file:
        scipy.io.mmwrite(file, nx.to_scipy_sparse_array(networkx_graph(True)))


# These formats have no names. Each writer has the number of its first vertex.
NUMBERING_WRITERS = {
    "NetworkX, Matrix Market": (write_market, 1),
    "igraph, DIMACS": (lambda path: igraph_graph(True).write_dimacs(path, 0, 1, capacity="weight"), 1),
    "igraph, a matrix": (lambda path: igraph_graph(True).write_adjacency(path, attribute="weight"), 1),
    "igraph, a frame": (lambda path: igraph_graph(True).get_edge_dataframe().to_csv(path), 0),
}


@pytest.mark.parametrize(("write", "first"), NUMBERING_WRITERS.values(), ids=NUMBERING_WRITERS)
def test_each_format_without_names(write, first, tmp_path):
    write(str(tmp_path / "graph"))
    assert distances(tmp_path / "graph", numbered_from(first)) == DISTANCES[True]


IN_MEMORY = {
    "NetworkX": lambda: networkx_graph(True),
    "NetworkX, its edges": lambda: networkx_graph(True).edges(data=True),
    "igraph, through NetworkX": lambda: nx.relabel_nodes(igraph_graph(True).to_networkx(), dict(enumerate(NAMES))),
    "pandas": pandas_frame,
    "pandas, ends in the index": lambda: pandas_frame().set_index(["source", "target"]),
    "pandas, a matrix": pandas_matrix,
    "Polars": polars_frame,
    "DuckDB": lambda: duckdb.from_df(pandas_frame()),
}


@pytest.mark.parametrize("make", IN_MEMORY.values(), ids=IN_MEMORY)
def test_each_object(make):
    assert distances(make()) == DISTANCES[True]
