"""One Spark session with two worker processes, for the tests to share.

Its argument is the folder for its tables. Each line of input is a JSON list of statements, which run at
the same time. Each of them gets a line of output: `{"rows": [...]}`, with every value as text, or
`{"error": "..."}`.
"""

import json
import os
import sys
from concurrent.futures import ThreadPoolExecutor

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
    spark = start(sys.argv[1])
    with ThreadPoolExecutor() as threads:
        for line in sys.stdin:
            for outcome in threads.map(lambda statement: answer(spark, statement), json.loads(line)):
                print(json.dumps(outcome), flush=True)
    spark.stop()


if __name__ == "__main__":
    main()
