#!/usr/bin/env python3
"""Times `graphalg sql` beside hand-written SQL for the same jobs, and checks that they agree.

    tests/engines/run postgres python3 benches/peers/postgres.py target/release/graphalg

The hand-written versions are told what ours must find out: that ids are integers, and that no edge
is repeated or NULL.
"""

from __future__ import annotations

import argparse
import statistics
import subprocess
import sys
import time

import graphs

VERTICES = "SELECT src AS id FROM edges UNION SELECT dst FROM edges"
SETTINGS = "SET LOCAL jit = off; SET LOCAL default_statistics_target = 10;"

PAGERANK = f"""
DO $$ DECLARE n FLOAT8; base FLOAT8; BEGIN
  {SETTINGS}
  CREATE TEMP TABLE degree AS SELECT src AS id, COUNT(*)::FLOAT8 AS degree FROM edges GROUP BY src;
  CREATE TEMP TABLE rank AS SELECT id, degree, 0::FLOAT8 AS rank FROM ({VERTICES}) AS v LEFT JOIN degree USING (id);
  n := (SELECT COUNT(*) FROM rank);
  UPDATE rank SET rank = 1 / n;
  ANALYZE rank;
  FOR round IN 1..20 LOOP
    base := (0.15 + 0.85 * (SELECT COALESCE(SUM(rank), 0) FROM rank WHERE degree IS NULL)) / n;
    CREATE TEMP TABLE next AS
      SELECT id, degree, base + 0.85 * COALESCE(passed, 0) AS rank
      FROM rank LEFT JOIN (
        SELECT dst AS id, SUM(rank / degree) AS passed FROM edges JOIN rank ON id = src GROUP BY dst
      ) AS sums USING (id);
    DROP TABLE rank;
    ALTER TABLE next RENAME TO rank;
    ANALYZE rank;
  END LOOP;
  CREATE TABLE theirs AS SELECT id, rank AS value FROM rank;
END $$;
"""

WCC = f"""
DO $$ BEGIN
  {SETTINGS}
  CREATE TEMP TABLE label AS SELECT id, id AS label FROM ({VERTICES}) AS v;
  CREATE TEMP TABLE changed AS SELECT * FROM label;
  ANALYZE label;
  WHILE EXISTS (SELECT 1 FROM changed) LOOP
    ANALYZE changed;
    CREATE TEMP TABLE next AS
      SELECT id, best AS label FROM label JOIN (
        SELECT id, MIN(label) AS best FROM (
          SELECT dst AS id, label FROM edges JOIN changed ON id = src
          UNION ALL SELECT src, label FROM edges JOIN changed ON id = dst
        ) AS offers GROUP BY id
      ) AS bests USING (id) WHERE best < label;
    UPDATE label SET label = next.label FROM next WHERE next.id = label.id;
    DROP TABLE changed;
    ALTER TABLE next RENAME TO changed;
  END LOOP;
  CREATE TABLE theirs AS SELECT id AS row_id, label AS col_id, TRUE AS value FROM label;
END $$;
"""

JOBS = {
    "pagerank": (PAGERANK, ["rounds=20"], "USING (id) WHERE (abs(ours.value / theirs.value - 1) < 1e-9) IS NOT TRUE"),
    "wcc": (WCC, [], "USING (row_id, col_id) WHERE ours.value IS DISTINCT FROM theirs.value"),
}


def psql(script: str) -> str:
    command = ["psql", "-XqAt", "-vON_ERROR_STOP=1"]
    script = f"SET client_min_messages = warning;\n{script}"
    return subprocess.run(command, input=script, check=True, stdout=subprocess.PIPE, text=True).stdout


def timed(script: str, table: str) -> float:
    psql(f"DROP TABLE IF EXISTS {table}")
    start = time.perf_counter()
    psql(script)
    return time.perf_counter() - start


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("binary")
    parser.add_argument("--scale", type=int, default=16)
    parser.add_argument("--repeat", type=int, default=3)
    options = parser.parse_args()

    edges = graphs.load("web", options.scale)[1].tocoo()
    rows = "".join(f"{a + 1}\t{b + 1}\n" for a, b in zip(edges.row, edges.col))
    psql(f"CREATE TABLE edges (src INT, dst INT);\nCOPY edges FROM STDIN;\n{rows}\\.\nVACUUM ANALYZE edges;")
    print("| algorithm | ours, s | hand-written, s | ratio |\n| --- | ---: | ---: | ---: |")
    for name, (theirs, arguments, differs) in JOBS.items():
        command = [options.binary, "sql", name, "--engine=postgres", "graph=edges(src,dst)", "--into=ours", *arguments]
        ours = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout
        turns = [(timed(ours, "ours"), timed(theirs, "theirs")) for _ in range(options.repeat)]
        if int(psql(f"SELECT COUNT(*) FROM ours FULL JOIN theirs {differs}")):
            sys.exit(f"{name}: the results differ")
        our_time, their_time = (statistics.median(times) for times in zip(*turns))
        print(f"| {name} | {our_time:.2f} | {their_time:.2f} | {our_time / their_time:.2f} |", flush=True)
    return 0


if __name__ == "__main__":
    sys.exit(main())
