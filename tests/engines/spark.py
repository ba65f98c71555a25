"""One Spark session with two worker processes, for the tests to share.

Each line of input is a statement as a JSON string. Each line of output is `{"rows": [...]}`, with
every value as text, or `{"error": "..."}`.
"""

import json
import os
import sys
import tempfile

import pyspark
from pyspark.errors import PySparkException
from pyspark.sql import SparkSession


def start(folder: str) -> SparkSession:
    os.environ["SPARK_HOME"] = os.path.dirname(pyspark.__file__)
    os.environ["SPARK_SCALA_VERSION"] = "2.13"
    os.environ["SPARK_LOCAL_IP"] = "127.0.0.1"
    os.environ["SPARK_LOCAL_HOSTNAME"] = "localhost"
    os.chdir(folder)
    settings = {
        "spark.master": "local-cluster[2,1,1024]",
        "spark.driver.host": "127.0.0.1",
        "spark.sql.scripting.enabled": "true",
        "spark.sql.shuffle.partitions": "2",
        "spark.sql.warehouse.dir": os.path.join(folder, "warehouse"),
        "spark.ui.enabled": "false",
        "spark.ui.showConsoleProgress": "false",
        "spark.log.level": "OFF",
    }
    return SparkSession.builder.config(map=dict(settings)).getOrCreate()


def answer(spark: SparkSession, statement: str) -> dict[str, object]:
    try:
        return {"rows": [[str(value) for value in row] for row in spark.sql(statement).collect()]}
    except PySparkException as error:
        return {"error": str(error)[:3000]}


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        spark = start(folder)
        for line in sys.stdin:
            print(json.dumps(answer(spark, json.loads(line))), flush=True)
        spark.stop()


if __name__ == "__main__":
    main()
