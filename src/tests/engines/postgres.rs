use std::io::Write;
use std::process::{Command, Stdio};

use super::reading::{check_ids_of_other_tables, check_ids_of_two_types, check_reading, check_unread_values};
use super::{Database, Rows, Shape, check_results_and_checks, check_safety, standard_case};
use crate::semiring::Semiring;
use crate::tests::{generator, schedules, seeds, templates, variants, written};
use crate::{Algorithm, Engine};

/// A schema of its own for each test, on the server that the `PG*` variables name.
struct Postgres(&'static str);

impl Postgres {
    fn new(schema: &'static str) -> Postgres {
        let mut database = Postgres(schema);
        database.execute(&format!("DROP SCHEMA IF EXISTS {schema} CASCADE; CREATE SCHEMA {schema}")).unwrap();
        database
    }
}

impl Database for Postgres {
    const ENGINE: Engine = Engine::Postgres;

    fn execute(&mut self, sql: &str) -> Rows {
        let mut psql = Command::new("psql");
        psql.args(["-XqAt", "-F\t", "-vON_ERROR_STOP=1"])
            .env("PGOPTIONS", format!("-c search_path={}", self.0));
        let mut psql =
            psql.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        psql.stdin.take().unwrap().write_all(sql.as_bytes()).unwrap();
        let done = psql.wait_with_output().unwrap();
        let messages = String::from_utf8_lossy(&done.stderr);
        let warnings = messages.lines().filter_map(|line| line.strip_prefix("WARNING:  "));
        let rows = String::from_utf8_lossy(&done.stdout)
            .lines()
            .chain(warnings)
            .map(|line| line.split('\t').map(String::from).collect())
            .collect();
        if done.status.success() {
            Ok(rows)
        } else {
            Err(messages
                .lines()
                .skip_while(|line| line.starts_with("WARNING"))
                .collect::<Vec<_>>()
                .join("\n"))
        }
    }
}

#[test]
#[ignore = "needs PostgreSQL: run tests/engines/run"]
fn the_standard_library() {
    let mut database = Postgres::new("library");
    for algorithm in Algorithm::all() {
        database.check(&standard_case(algorithm.name(), 24, "6", Shape::Apart), &[]);
        for shape in [Shape::Acyclic, Shape::Ring] {
            database.check(&standard_case(algorithm.name(), 9, "60", shape), &[]);
        }
    }
}

#[test]
#[ignore = "needs PostgreSQL: run tests/engines/run"]
fn results_and_checks() {
    check_results_and_checks(&mut Postgres::new("checks"));
}

#[test]
#[ignore = "needs PostgreSQL: run tests/engines/run"]
fn labels_backgrounds_and_outer_products() {
    let mut database = Postgres::new("shapes");
    for template in [schedules::LABELS, schedules::BACKGROUNDS, variants::EQUALITIES] {
        let rings = if template == schedules::LABELS { &Semiring::ALL[..1] } else { &Semiring::ALL };
        let cases = seeds(50).map(|seed| templates::case(template, rings, seed));
        for case in cases.filter(|case| case.is_exact && case.is_small) {
            database.check(&case, &[]);
        }
    }
}

#[test]
#[ignore = "needs PostgreSQL: run tests/engines/run"]
fn written_cases() {
    let mut database = Postgres::new("written");
    let is_past_a_limit = |name: &str| name == "a-pointwise-loop-whose-range-varies";
    for case in written::cases().iter().filter(|case| !is_past_a_limit(&case.name)) {
        database.check(case, &[]);
        database.check(case, &["--strict-fp"]);
    }
}

#[test]
#[ignore = "needs PostgreSQL: run tests/engines/run"]
fn random_programs() {
    let mut database = Postgres::new("random");
    for seed in seeds(300) {
        let case = generator::case(6 << 32 | seed, &[0, 1, 3, 5, 9], |case| case.is_exact && case.is_small);
        database.check(&case, if seed % 4 == 0 { &["-O0"] } else { &[] });
    }
}

#[test]
#[ignore = "needs PostgreSQL: run tests/engines/run"]
fn bad_input_fails_and_leaves_nothing() {
    let mut database = Postgres::new("safety");
    check_safety(&mut database);
    let program = tempfile::NamedTempFile::with_suffix(".gr").unwrap();
    std::fs::write(&program, "func F(v: Vector<n, int>) -> Vector<n, int> { return v (.*) v; }").unwrap();
    let program = program.path().to_str().unwrap();
    database.create("numbers", "id INT, big BIGINT, half FLOAT8", &["1, 4294967296, 0.5".to_string()]);
    assert!(database.refusal(&[program, "v=numbers(id,big)", "--replace"]).contains("out of range"));
    assert!(database.refusal(&[program, "v=numbers(id,half)", "--replace"]).contains("not a whole number"));
    let tables =
        database.execute("SELECT tablename FROM pg_tables WHERE schemaname = 'safety' ORDER BY 1").unwrap();
    assert_eq!(tables.concat(), ["holes", "numbers", "result", "select"]);
}

#[test]
#[ignore = "needs PostgreSQL: run tests/engines/run"]
fn repeated_edges_add_up_and_tiny_products_are_zero() {
    let mut database = Postgres::new("sums");
    let program = tempfile::NamedTempFile::with_suffix(".gr").unwrap();
    std::fs::write(&program, "func F(A: Matrix<n, n, real>) -> Matrix<n, n, real> { return A (.*) A; }")
        .unwrap();
    let rows = ["1, 2, 1", "2, 1, 1", "1, 2, 1", "2, 1, 4", "3, 3, 1e-200", "2, 2, 3"].map(String::from);
    database.create("edges", "a INT, b INT, w FLOAT8", &rows);
    let squares =
        database.run(&[program.path().to_str().unwrap(), "A=edges(a,b,w)", "--undirected"]).unwrap();
    assert_eq!(squares, [["1", "2", "36"], ["2", "1", "36"], ["2", "2", "9"]]);
}

const EDGES: &str = "CREATE TABLE edges (src, dst) AS VALUES (1, 2), (2, 3), (3, 1), (3, 10), (10, 9);";

#[test]
#[ignore = "needs PostgreSQL: run tests/engines/run"]
fn ids_and_values_are_read_by_their_types() {
    let mut database = Postgres::new("reading");
    check_reading(&mut database);
    check_unread_values(&mut database);
    let id = "a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11";
    database.create("keys", "id UUID", &[format!("'{id}'")]);
    let source = format!("source={}", id.to_uppercase());
    assert_eq!(database.run(&["bfs", "graph=keys(id,id)", &source, "--replace"]).unwrap(), [[id, "0"]]);
}

#[test]
#[ignore = "needs PostgreSQL: run tests/engines/run"]
fn ids_of_unlike_types_neither_merge_nor_fail() {
    let mut database = Postgres::new("unlike");
    check_ids_of_two_types(&mut database);
    check_ids_of_other_tables(&mut database);

    // The column `part` has the ids of two sizes, and only one of those sizes has text among its ids.
    let setup = "CREATE DOMAIN measure AS FLOAT8;
        CREATE TABLE pairs (a TEXT, part INT, label INT, odd measure);
        INSERT INTO pairs VALUES ('x', 1, 1, 'NaN'), ('x', 2, 2, 1)";
    database.execute(setup).unwrap();
    let program = tempfile::NamedTempFile::with_suffix(".gr").unwrap();
    let text = "func F(B: Matrix<k, k, int>, A: Matrix<n, n, int>) -> int { return 10 * A.nrows + B.nrows; }";
    std::fs::write(&program, text).unwrap();
    let path = program.path().to_str().unwrap();
    assert_eq!(
        database.run(&[path, "A=pairs(a,part)", "B=pairs(part,label)", "--replace"]).unwrap(),
        [["32"]]
    );
    assert!(database.refusal(&["wcc", "graph=pairs(part,odd)", "--replace"]).contains("which is no id"));
}

#[test]
#[ignore = "needs PostgreSQL: run tests/engines/run"]
fn a_table_that_an_input_reads_is_never_replaced() {
    let mut database = Postgres::new("kin");
    let long = "a".repeat(63);
    let setup = format!(
        "{EDGES}
        CREATE TABLE whole (src INT, dst INT) PARTITION BY RANGE (src);
        CREATE TABLE low PARTITION OF whole FOR VALUES FROM (0) TO (3);
        CREATE TABLE high PARTITION OF whole FOR VALUES FROM (3) TO (99);
        INSERT INTO whole TABLE edges;
        CREATE TABLE {long} AS TABLE edges;
        CREATE TABLE hidden AS TABLE edges;
        CREATE FUNCTION rows_of_hidden() RETURNS TABLE (src INT, dst INT) LANGUAGE plpgsql
          AS 'BEGIN RETURN QUERY TABLE hidden; END';
        CREATE VIEW opaque AS SELECT * FROM rows_of_hidden();
        CREATE VIEW plain AS TABLE edges;"
    );
    database.execute(&setup).unwrap();
    let cut = format!("{long}_wcc");
    for (input, target, why) in [
        ("whole", "low", "a partition"),
        ("high", "whole", "a parent"),
        (&long, &cut, "an input reads"),
        ("edges", &cut, "its name is cut short"),
        ("opaque", "hidden", "an input reads"),
        ("plain", "edges", "other objects depend on it"),
    ] {
        let refusal = database.refusal(&[
            "wcc",
            &format!("graph={input}(src,dst)"),
            &format!("--into={target}"),
            "--replace",
        ]);
        assert!(refusal.contains(why), "{input} into {target}: {refusal}");
        assert_eq!(database.count(&format!("{input} WHERE src > 2")), "3");
    }
}

#[test]
#[ignore = "needs PostgreSQL: run tests/engines/run"]
fn a_namesake_in_another_schema_is_left_alone() {
    let mut behind = Postgres::new("behind");
    behind.execute(&format!("{EDGES} CREATE TABLE result AS SELECT 1 AS kept")).unwrap();
    Postgres::new("ahead");
    let mut database = Postgres("ahead,behind");
    for _ in 0..2 {
        assert_eq!(database.run(&["wcc", "graph=edges(src,dst)", "--replace"]).unwrap().len(), 5);
    }
    assert_eq!(behind.execute("SELECT kept FROM result").unwrap(), [["1"]]);
}

#[test]
#[ignore = "needs PostgreSQL: run tests/engines/run"]
fn inputs_are_read_once_and_not_at_all_for_a_target_that_cannot_be_made() {
    let mut database = Postgres::new("once");
    let counted = "CREATE SEQUENCE reads; CREATE VIEW counted AS SELECT * FROM edges WHERE (SELECT nextval('reads')) > 0;
        CREATE TABLE starts AS SELECT 1 AS id";
    database.execute(&format!("{EDGES} {counted}")).unwrap();
    let call = ["bfs", "graph=counted(src,dst)", "source=starts(id)", "--vertices=n=counted(dst)"];
    assert!(database.refusal(&[&call[..], &["--into=nowhere.result"]].concat()).contains("does not exist"));
    assert_eq!(database.run(&call).unwrap().len(), 5);
    assert_eq!(database.execute("SELECT last_value FROM reads").unwrap(), [["1"]]);
}
