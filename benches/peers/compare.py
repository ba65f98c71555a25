#!/usr/bin/env python3
"""Times `graphalg` beside the fastest library for each job, and checks its results against theirs.

    pip install -r benches/peers/requirements.txt
    benches/peers/compare.py target/release/graphalg --scale 18 --chart docs/performance.svg

It prints a Markdown table. A time is the median of --repeat runs on a loaded graph. The exit status
is 1 if a result is wrong, or if a second spelling takes more than twice as long as the first.
"""

from __future__ import annotations

import argparse
import json
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import graphs
import libraries
import numpy as np
from chart import Row, draw

ROOT = Path(__file__).resolve().parents[2]
ALGORITHMS = ["bfs", "sssp", "pagerank", "wcc", "cdlp", "lcc", "triangles"]


def time_peer(job: Callable[[], Any], repeat: int) -> tuple[float, Any]:
    times = []
    for _ in range(repeat):
        start = time.perf_counter()
        result = job()
        # GraphBLAS may put work off until it is asked for.
        if hasattr(result, "wait"):
            result.wait()
        times.append(time.perf_counter() - start)
    return statistics.median(times), result


def arguments(algorithm: str, source: int) -> list[str]:
    if algorithm in ("bfs", "sssp"):
        return [f"source={source + 1}"]
    if algorithm == "pagerank":
        return [f"damping={libraries.DAMPING}", f"rounds={libraries.PAGERANK_ROUNDS}"]
    return [f"rounds={libraries.CDLP_ROUNDS}"] if algorithm == "cdlp" else []


def agrees(algorithm: str, output: str, expected: Any) -> bool:
    if algorithm == "triangles":
        return bool(int(output) == expected)
    absent = np.inf if algorithm in ("bfs", "sssp") else 0.0
    found = np.full(expected.size, absent)
    for line in output.splitlines():
        vertex, value, *_ = line.split("\t")
        found[int(vertex) - 1] = float(value)
    # A label is a vertex, and Matrix Market counts those from 1.
    shift = algorithm in ("wcc", "cdlp")
    return bool(np.allclose(found, expected.dup(float).to_dense(absent) + shift, rtol=1e-9, atol=0))


def time_ours(command: list[str], algorithm: str, expected: Any) -> float:
    with tempfile.NamedTemporaryFile() as stats:
        output = subprocess.run([*command, "--stats", stats.name], check=True, stdout=subprocess.PIPE, text=True)
        if not agrees(algorithm, output.stdout, expected):
            sys.exit(f"wrong result: {' '.join(command)}")
        return float(statistics.median(json.loads(Path(stats.name).read_text())["run_s"]))


def measure(options: argparse.Namespace, name: str) -> list[Row]:
    path, graph = graphs.load(name, options.scale, options.seed)
    degree = np.diff(graph.indptr)
    source = int(np.flatnonzero(degree >= min(degree.max(), 32))[0])
    peers: list[Any] = [peer(graph, graphs.UNDIRECTED[name], source) for peer in libraries.PEERS]
    rows = []
    for algorithm in options.only.split(","):
        runs = {p.name: time_peer(getattr(p, algorithm), options.repeat) for p in peers if hasattr(p, algorithm)}
        fastest = min(runs, key=lambda peer: runs[peer][0])
        flags = [f"graph={path}", *arguments(algorithm, source), f"--repeat={options.repeat}"]
        ours, respelled = (
            time_ours([options.binary, "run", str(program), *flags], algorithm, runs["GraphBLAS"][1])
            for program in (ROOT / "algorithms" / f"{algorithm}.gr", ROOT / "benches/spellings" / f"{algorithm}.gr")
        )
        row = Row(name, algorithm, ours, respelled, fastest, runs[fastest][0])
        times = " | ".join(f"{seconds * 1e3:.1f}" for seconds in (ours, respelled, row.peer_seconds))
        print(f"| {name} | {algorithm} | {times} | {fastest} | {row.ratio:.2f} |", flush=True)
        rows.append(row)
    return rows


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("binary")
    parser.add_argument("--scale", type=int, default=18, help="2^SCALE vertices")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--repeat", type=int, default=3)
    parser.add_argument("--only", default=",".join(ALGORITHMS))
    parser.add_argument("--graphs", default=",".join(graphs.UNDIRECTED))
    parser.add_argument("--chart", type=Path, help="write an SVG here")
    options = parser.parse_args()

    print("| graph | algorithm | ours, ms | respelled, ms | fastest peer, ms | which | ratio |")
    print("| --- | --- | ---: | ---: | ---: | --- | ---: |")
    rows = [row for name in options.graphs.split(",") for row in measure(options, name)]
    ratios = [row.ratio for row in rows]
    print(f"\nGeometric mean {statistics.geometric_mean(ratios):.2f}, worst {max(ratios):.2f}.")
    if options.chart:
        options.chart.write_text(draw(rows, options.scale))
    return int(any(row.respelled_seconds > 2 * row.seconds for row in rows))


if __name__ == "__main__":
    sys.exit(main())
