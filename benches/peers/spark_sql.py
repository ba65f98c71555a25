#!/usr/bin/env python3
"""Times `graphalg sql` beside hand-written Spark SQL for the same jobs, and checks that they agree.

    tests/engines/run spark sh -c '"$GRAPHALG_SPARK_PYTHON" benches/peers/spark_sql.py target/release/graphalg'

The hand-written versions are told what ours must find out: that ids are integers, and that no edge
is repeated or NULL. Like ours they store each round in a Parquet table, so that plans do not grow.
"""

from __future__ import annotations

import argparse
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import graphs
import numpy as np
from pyspark.sql import SparkSession

ROUNDS = 20
VERTICES = "SELECT src AS id FROM edges UNION SELECT dst FROM edges"


def store(spark: SparkSession, table: str, query: str) -> None:
    spark.sql(f"DROP TABLE IF EXISTS {table}")
    spark.sql(f"CREATE TABLE {table} USING parquet AS {query}")


def scalar(spark: SparkSession, query: str) -> float:
    return float(spark.sql(query).collect()[0][0])


def pagerank(spark: SparkSession) -> None:
    degrees = "SELECT src AS id, COUNT(*) AS degree FROM edges GROUP BY src"
    store(spark, "vertex", f"SELECT id, degree FROM ({VERTICES}) LEFT JOIN ({degrees}) USING (id)")
    count = scalar(spark, "SELECT COUNT(*) FROM vertex")
    store(spark, "rank0", f"SELECT id, degree, 1D / {count} AS rank FROM vertex")
    for turn in range(ROUNDS):
        old = f"rank{turn % 2}"
        lost = scalar(spark, f"SELECT COALESCE(SUM(rank), 0) FROM {old} WHERE degree IS NULL")
        sums = f"SELECT dst AS id, SUM(rank / degree) AS passed FROM edges JOIN {old} ON id = src GROUP BY dst"
        rank = f"{(0.15 + 0.85 * lost) / count!r}D + 0.85D * COALESCE(passed, 0)"
        query = f"SELECT id, degree, {rank} AS rank FROM vertex LEFT JOIN ({sums}) USING (id)"
        store(spark, f"rank{(turn + 1) % 2}", query)
    store(spark, "theirs", f"SELECT id, rank AS value FROM rank{ROUNDS % 2}")


def wcc(spark: SparkSession) -> None:
    store(spark, "label0", f"SELECT id, id AS label, TRUE AS changed FROM ({VERTICES})")
    turn = 0
    while scalar(spark, f"SELECT COUNT(*) FROM label{turn % 2} WHERE changed"):
        old = f"label{turn % 2}"
        forwards = f"SELECT dst AS id, label FROM edges JOIN {old} ON id = src WHERE changed"
        backwards = f"SELECT src, label FROM edges JOIN {old} ON id = dst WHERE changed"
        bests = f"SELECT id, MIN(label) AS best FROM ({forwards} UNION ALL {backwards}) GROUP BY id"
        columns = "id, LEAST(label, best) AS label, COALESCE(best < label, FALSE) AS changed"
        turn += 1
        store(spark, f"label{turn % 2}", f"SELECT {columns} FROM {old} LEFT JOIN ({bests}) USING (id)")
    store(spark, "theirs", f"SELECT id AS row_id, label AS col_id, TRUE AS value FROM label{turn % 2}")


JOBS: dict[str, tuple[Callable[[SparkSession], None], list[str], str]] = {
    "wcc": (wcc, [], "USING (row_id, col_id) WHERE ours.value IS DISTINCT FROM theirs.value"),
    "pagerank": (pagerank, [f"rounds={ROUNDS}"], "USING (id) WHERE (abs(ours.value / theirs.value - 1) < 1e-9) IS NOT TRUE"),
}


def start(folder: str) -> SparkSession:
    os.environ["SPARK_LOCAL_IP"] = "127.0.0.1"
    os.environ["PYSPARK_SUBMIT_ARGS"] = "--driver-memory 4g pyspark-shell"
    builder = SparkSession.builder.master("local[*]").config("spark.sql.warehouse.dir", folder)
    for setting, value in [
        ("spark.driver.host", "127.0.0.1"),
        ("spark.sql.scripting.enabled", "true"),
        ("spark.sql.shuffle.partitions", str(os.cpu_count())),
        ("spark.ui.enabled", "false"),
        ("spark.ui.showConsoleProgress", "false"),
        ("spark.log.level", "OFF"),
    ]:
        builder = builder.config(setting, value)
    return builder.getOrCreate()


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("binary")
    parser.add_argument("--scale", type=int, default=18)
    options = parser.parse_args()

    edges = graphs.load("web", options.scale)[1].tocoo()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "edges.csv")
        np.savetxt(path, np.column_stack([edges.row, edges.col]) + 1, fmt="%d", delimiter=",")
        spark = start(folder)
        spark.read.csv(str(path), schema="src INT, dst INT").write.saveAsTable("edges")
        # Whichever side ran first would pay for warming the JVM.
        wcc(spark)
        print("| algorithm | ours, s | hand-written, s | ratio |\n| --- | ---: | ---: | ---: |")
        for name, (theirs, arguments, differs) in JOBS.items():
            command = [options.binary, "sql", name, "--engine=spark", "graph=edges(src,dst)", "--into=ours", *arguments]
            script = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout
            spark.sql("DROP TABLE IF EXISTS ours")
            began = time.perf_counter()
            spark.sql(script)
            our_time = time.perf_counter() - began
            theirs(spark)
            their_time = time.perf_counter() - began - our_time
            if scalar(spark, f"SELECT COUNT(*) FROM ours FULL JOIN theirs {differs}"):
                sys.exit(f"{name}: the results differ")
            print(f"| {name} | {our_time:.1f} | {their_time:.1f} | {our_time / their_time:.2f} |", flush=True)
        spark.stop()
    return 0


if __name__ == "__main__":
    sys.exit(main())
