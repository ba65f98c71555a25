"""The options of `Graph`, as the engine takes them."""

from dataclasses import dataclass, field

# What messages call the data of a graph.
NAME = "graph"


@dataclass
class Reading:
    """How the engine is to read edges."""

    columns: list[str] = field(default_factory=list)
    id_attribute: str | None = None
    vertex_file: str | None = None
    undirected: bool = False
    directed: bool = False
    missing: str | None = None
    header: bool | None = None
    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    layout: str | None = None
