use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Stdio};
use std::time::Duration;

use super::reading::{check_ids_of_other_tables, check_ids_of_two_types, check_reading, check_unread_values};
use super::{Database, Rows, Shape, check_results_and_checks, check_safety, script, standard_case};
use crate::Engine;
use crate::semiring::Semiring;
use crate::tests::{generator, schedules, seeds, templates, written};

struct Spark {
    driver: Child,
    answers: BufReader<ChildStdout>,
}

impl Spark {
    /// Its tables are kept in `folder`, and its catalog in memory.
    fn start(folder: &Path) -> Spark {
        let python = std::env::var("GRAPHALG_SPARK_PYTHON").expect("tests/engines/run sets it");
        let mut command = Command::new(python);
        command.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/engines/spark.py")).arg(folder);
        let mut driver = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let answers = BufReader::new(driver.stdout.take().unwrap());
        Spark { driver, answers }
    }

    /// Starts all of `statements` at once.
    fn send(&mut self, statements: &[&str]) {
        writeln!(self.driver.stdin.as_mut().unwrap(), "{}", serde_json::to_string(statements).unwrap())
            .unwrap();
    }

    /// The outcome of the next statement.
    fn receive(&mut self) -> Rows {
        #[derive(serde::Deserialize)]
        #[serde(rename_all = "lowercase")]
        enum Answer {
            Rows(Vec<Vec<String>>),
            Error(String),
        }
        let mut lines = (&mut self.answers).lines().map(Result::unwrap);
        match lines.find_map(|line| serde_json::from_str(&line).ok()).expect("Spark has stopped") {
            Answer::Rows(rows) => Ok(rows),
            Answer::Error(message) => Err(message),
        }
    }
}

impl Drop for Spark {
    fn drop(&mut self) {
        // Waiting closes its input, at which it stops.
        let _ = self.driver.wait();
    }
}

impl Database for Spark {
    const ENGINE: Engine = Engine::Spark;

    fn execute(&mut self, sql: &str) -> Rows {
        self.send(&[sql]);
        self.receive()
    }
}

const EDGES: &str = "SELECT * FROM VALUES (1, 2), (2, 3), (3, 1), (3, 10), (10, 9) AS t(src, dst)";

/// Written cases that between them have every op that goes beyond the paper.
const WITH_EACH_ADDED_OP: [&str; 9] = [
    "functions-of-reals-at-their-edges",
    "division-by-a-column",
    "a-scalar-function-on-matrices",
    "magnitudes",
    "rows-are-gathered-and-counted",
    "an-extreme-entry-may-be-infinite",
    "a-branch-in-a-pointwise-function",
    "a-warning-is-given-once-and-never-dropped",
    "an-error-in-a-later-round",
];

fn assert_no_scratch_tables(spark: &mut Spark) {
    assert_eq!(spark.execute("SHOW TABLES LIKE '*graphalg*'"), Ok(vec![]));
}

/// The tests are few and long, since starting Spark takes a while.
#[test]
#[ignore = "needs Spark: run tests/engines/run"]
fn algorithms_and_random_programs() {
    let folder = tempfile::tempdir().unwrap();
    let mut spark = Spark::start(folder.path());
    for name in ["bfs", "sssp", "pagerank", "wcc", "cdlp", "lcc", "triangles"] {
        spark.check(&standard_case(name, 10, "5", Shape::Apart), &[]);
    }
    for case in written::cases().iter().filter(|case| WITH_EACH_ADDED_OP.contains(&case.name.as_str())) {
        spark.check(case, &[]);
    }
    check_results_and_checks(&mut spark);
    // Small tables are then sorted in several tasks too.
    spark.execute("SET spark.sql.adaptive.coalescePartitions.enabled = false").unwrap();
    for (seed, flags) in seeds(6).zip([&[][..], &["--strict-fp"]].into_iter().cycle()) {
        spark.check(&generator::case(7 << 32 | seed, &[3], |case| case.is_exact && case.is_small), flags);
    }
    let backgrounds = (0..).map(|seed| templates::case(schedules::BACKGROUNDS, &[Semiring::TropInt], seed));
    for case in backgrounds.filter(|case| case.is_exact && case.is_small).take(2) {
        spark.check(&case, &[]);
    }
    assert_no_scratch_tables(&mut spark);
}

#[test]
#[ignore = "needs Spark: run tests/engines/run"]
fn no_table_is_harmed() {
    let folder = tempfile::tempdir().unwrap();
    let mut spark = after_a_killed_run(folder.path());
    spark.execute(&format!("CREATE TABLE edges USING parquet AS {EDGES}")).unwrap();
    views_and_their_tables_are_kept(&mut spark, folder.path());
    a_failure_keeps_the_old_result(&mut spark);
    check_safety(&mut spark);
    check_reading(&mut spark);
    assert_no_scratch_tables(&mut spark);
}

#[test]
#[ignore = "needs Spark: run tests/engines/run"]
fn ids_of_unlike_types_and_values_that_are_not_read() {
    let folder = tempfile::tempdir().unwrap();
    let mut spark = Spark::start(folder.path());
    check_ids_of_two_types(&mut spark);
    check_ids_of_other_tables(&mut spark);
    check_unread_values(&mut spark);
    assert_no_scratch_tables(&mut spark);
}

/// Kills a driver at work. Another then runs the same script twice at once, beside what that left.
fn after_a_killed_run(folder: &Path) -> Spark {
    let view = format!("CREATE TEMP VIEW given AS {EDGES}");
    let script = script(Engine::Spark, &["bfs", "graph=given(src,dst)", "source=1", "--replace"]).unwrap();
    let mut killed = Spark::start(folder);
    killed.execute(&view).unwrap();
    killed.send(&[&script]);
    let has_scratch = || {
        let tables = folder.join("warehouse").read_dir().into_iter().flatten().flatten();
        tables.filter(|table| table.path().join("_SUCCESS").exists()).count() > 0
    };
    let polls = 1200;
    let waited =
        (0..polls).take_while(|_| !has_scratch()).inspect(|_| std::thread::sleep(Duration::from_millis(100)));
    assert!(waited.count() < polls, "the script made no table: {:?}", killed.receive());
    killed.driver.kill().unwrap();
    drop(killed);

    let mut spark = Spark::start(folder);
    spark.execute(&view).unwrap();
    spark.send(&[&script, &script]);
    assert_eq!([spark.receive(), spark.receive()].map(|outcome| outcome.err()), [None, None]);
    assert_eq!(spark.count("result WHERE value = 4"), "1");
    spark
}

fn views_and_their_tables_are_kept(spark: &mut Spark, folder: &Path) {
    let location = folder.join("warehouse/edges");
    for statement in [
        "CREATE VIEW plain AS SELECT * FROM edges",
        "CREATE TEMP VIEW joined AS SELECT a.src, b.dst FROM edges AS a JOIN edges AS b USING (src)",
        &format!("CREATE TABLE alias USING parquet LOCATION '{}'", location.display()),
    ] {
        spark.execute(statement).unwrap();
    }
    for (input, target, flag, why) in [
        ("plain", "edges", "--replace", "an input reads"),
        ("alias", "edges", "--replace", "an input reads"),
        ("joined", "edges", "--replace", "lacks the columns of a result"),
        ("given", "plain", "--replace", "is a view"),
        ("edges", "given", "--undirected", "a temporary view"),
        ("edges", "given", "--replace", "a temporary view"),
        ("edges", "nowhere.result", "--replace", "SCHEMA_NOT_FOUND"),
    ] {
        let refusal =
            spark.refusal(&["wcc", &format!("graph={input}(src,dst)"), &format!("--into={target}"), flag]);
        assert!(refusal.contains(why), "{input} into {target}: {refusal}");
    }
    for table in ["edges", "plain", "given"] {
        assert_eq!(spark.count(&format!("{table} WHERE src > 0")), "5");
    }
}

fn a_failure_keeps_the_old_result(spark: &mut Spark) {
    let program = tempfile::NamedTempFile::with_suffix(".gr").unwrap();
    std::fs::write(&program, "func F(v: Vector<n, int>) -> Vector<n, int> { return v (.*) v; }").unwrap();
    spark.create("numbers", "id INT, big BIGINT", &["1, 4294967296".to_string()]);
    let refusal = spark.refusal(&[program.path().to_str().unwrap(), "v=numbers(id,big)", "--replace"]);
    assert!(refusal.contains("out of range"), "{refusal}");
    assert_eq!(spark.count("result"), "5");
}
