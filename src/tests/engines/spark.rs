use std::io::{BufRead, BufReader, Write};
use std::process::{Child, ChildStdout, Command, Stdio};
use std::time::Instant;

use super::{Database, Rows, check_safety, standard_case};
use crate::Engine;
use crate::tests::{generator, seeds};

struct Spark(Child, BufReader<ChildStdout>);

impl Spark {
    fn start() -> Spark {
        let python = std::env::var("GRAPHALG_SPARK_PYTHON").expect("tests/engines/run sets it");
        let driver = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/engines/spark.py");
        let mut child =
            Command::new(python).arg(driver).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let answers = BufReader::new(child.stdout.take().unwrap());
        Spark(child, answers)
    }
}

impl Drop for Spark {
    fn drop(&mut self) {
        // Waiting closes its input, at which it stops.
        let _ = self.0.wait();
    }
}

impl Database for Spark {
    const ENGINE: Engine = Engine::Spark;

    fn execute(&mut self, sql: &str) -> Rows {
        #[derive(serde::Deserialize)]
        #[serde(rename_all = "lowercase")]
        enum Answer {
            Rows(Vec<Vec<String>>),
            Error(String),
        }
        writeln!(self.0.stdin.as_mut().unwrap(), "{}", serde_json::to_string(sql).unwrap()).unwrap();
        let mut lines = (&mut self.1).lines().map(Result::unwrap);
        match lines.find_map(|line| serde_json::from_str(&line).ok()).expect("Spark has stopped") {
            Answer::Rows(rows) => Ok(rows),
            Answer::Error(message) => Err(message),
        }
    }
}

/// One test, since starting Spark takes long.
#[test]
#[ignore = "needs Spark: run tests/engines/run"]
fn algorithms_random_programs_and_bad_input() {
    let mut spark = Spark::start();
    for name in ["bfs", "sssp", "pagerank", "wcc", "cdlp", "lcc", "triangles"] {
        let start = Instant::now();
        spark.check(&standard_case(name, 10, "5"), &[]);
        println!("{name}: {:.0?}", start.elapsed());
    }
    for (seed, flags) in seeds(6).zip([&[][..], &["--strict-fp"]].into_iter().cycle()) {
        spark.check(&generator::case(7 << 32 | seed, &[3], |case| case.is_exact && case.is_small), flags);
    }
    assert_eq!(spark.execute("SHOW TABLES LIKE 'ga*'"), Ok(vec![]), "scratch tables are dropped");
    check_safety(&mut spark);
}
