#!/usr/bin/env python3
"""Times the library's algorithms that no schedule was made for, beside the fastest library for each job.

    pip install -r benches/peers/requirements.txt
    benches/peers/untuned.py target/release/graphalg --scale 16

It prints a Markdown table of our time over that of the fastest peer. The exit status is 1 if a result is wrong.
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

import graphs
import scipy.io
import scipy.sparse as sp
from tasks import TASKS, Graph, Task

RUNS = 3
# A job that has taken this many seconds is not run again.
ENOUGH_SECONDS = 1.0


def median_seconds(job: Callable[[], object]) -> float:
    times: list[float] = []
    while len(times) < RUNS and sum(times) < ENOUGH_SECONDS:
        start = time.perf_counter()
        job()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def as_argument(name: str, value: object, folder: Path) -> str:
    if not isinstance(value, sp.csr_array):
        return f"{name}={value}"
    path = folder / f"{name}.mtx"
    scipy.io.mmwrite(path, value, symmetry="symmetric" if is_symmetric(value) else "general")
    return f"{name}={path}"


def is_symmetric(matrix: sp.csr_array) -> bool:
    return bool(matrix.shape[0] == matrix.shape[1] and (matrix != matrix.T).nnz == 0)


def our_seconds(binary: str, algorithm: str, task: Task) -> float:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        stats = folder / "stats.json"
        result = folder / "result.mtx"
        arguments = [as_argument(name, value, folder) for name, value in task.arguments.items()]
        command = [binary, "run", algorithm, *arguments, *task.flags, "--stats", str(stats), "-o", str(result)]
        subprocess.run(command, check=True, stderr=subprocess.DEVNULL)
        if json.loads(stats.read_text())["run_s"][0] < ENOUGH_SECONDS:
            subprocess.run([*command, f"--repeat={RUNS}"], check=True, stderr=subprocess.DEVNULL)
        if not task.is_right(sp.csr_array(scipy.io.mmread(result), dtype=float)):
            sys.exit(f"wrong result of {algorithm}")
        return float(statistics.median(json.loads(stats.read_text())["run_s"]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("binary")
    parser.add_argument("--scale", type=int, default=16, help="2^SCALE vertices")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--only", default=",".join(TASKS))
    parser.add_argument("--graphs", default=",".join(graphs.UNDIRECTED))
    options = parser.parse_args()

    names = options.graphs.split(",")
    print(f"| algorithm | {' | '.join(names)} |")
    print("| --- |" + " ---: |" * len(names))
    ratios = []
    for algorithm in options.only.split(","):
        make, smaller_by = TASKS[algorithm]
        cells = []
        for name in names:
            task = make(Graph(name, options.scale - smaller_by, options.seed))
            peer_seconds, peer = min((median_seconds(job), peer) for peer, job in task.peers.items())
            ratios.append(our_seconds(options.binary, algorithm, task) / peer_seconds)
            cells.append(f"{ratios[-1]:.2f} × {peer}")
        print(f"| `{algorithm}` | {' | '.join(cells)} |", flush=True)
    print(f"\nGeometric mean {statistics.geometric_mean(ratios):.2f}, worst {max(ratios):.2f}.")


if __name__ == "__main__":
    main()
