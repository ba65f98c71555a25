//! `graphalg sql` on the real engines. `tests/engines/run` starts those, and runs these tests.

mod postgres;
mod reading;
mod spark;

use super::case::{Case, Ending};
use crate::exec::dense::Dense;
use crate::executable::Backend;
use crate::ir::{Dim, Type};
use crate::passes::OPTIMIZING;
use crate::semiring::{Domain, Semiring};
use crate::{Algorithm, Argument, Arguments, Engine, Error, Options, Pipeline, Program, Source, SqlOptions};

/// The script for a program and some words as `graphalg sql` takes them, into the table `result`.
fn script(engine: Engine, words: &[&str]) -> Result<String, Error> {
    let mut options = Options::default();
    let mut sql = SqlOptions::new(engine, "result");
    let mut arguments = Arguments::new();
    for &word in &words[1..] {
        match word.split_once('=').unwrap_or((word, "")) {
            ("--replace", _) => sql.replace = true,
            ("--undirected", _) => sql.undirected = true,
            ("--strict-fp", _) => options.strict_fp = true,
            ("-O0", _) => options.pipeline = Pipeline::unoptimized(),
            ("--missing", value) => sql.missing = Some(value.to_string()),
            ("--result", names) => options.results = names.split(',').map(String::from).collect(),
            ("--into", table) => sql.into = table.to_string(),
            ("--vertices", assignment) => {
                let (symbol, table) = assignment.split_once('=').unwrap();
                sql.vertices.push((symbol.to_string(), table.to_string()));
            }
            (name, value) => arguments = arguments.with(name, Argument::text(value)),
        }
    }
    Program::new(&Source::find(words[0])?, &options)?.sql(&arguments, &sql).map(|script| script.text)
}

type Rows = Result<Vec<Vec<String>>, String>;

trait Database {
    const ENGINE: Engine;
    /// Runs one statement or script. The rows of a script are its warnings.
    fn execute(&mut self, sql: &str) -> Rows;

    fn create(&mut self, table: &str, columns: &str, rows: &[String]) {
        self.execute(&format!("DROP TABLE IF EXISTS {table}")).unwrap();
        let using = if Self::ENGINE == Engine::Spark { " USING parquet" } else { "" };
        self.execute(&format!("CREATE TABLE {table} ({columns}){using}")).unwrap();
        if !rows.is_empty() {
            self.execute(&format!("INSERT INTO {table} VALUES ({})", rows.join("), ("))).unwrap();
        }
    }

    /// Runs the script for these arguments of `graphalg sql`, and reads the table `result`, sorted.
    fn run(&mut self, arguments: &[&str]) -> Rows {
        self.warnings(arguments)?;
        self.result()
    }

    /// Runs the script, and gives its warnings.
    fn warnings(&mut self, arguments: &[&str]) -> Result<Vec<String>, String> {
        let script = script(Self::ENGINE, arguments).map_err(|error| error.to_string())?;
        Ok(self.execute(&script).map_err(|error| format!("{error}\n{script}"))?.concat())
    }

    fn result(&mut self) -> Rows {
        let mut rows = self.execute("SELECT * FROM result")?;
        rows.sort();
        Ok(rows)
    }

    fn count(&mut self, table: &str) -> String {
        self.execute(&format!("SELECT COUNT(*) FROM {table}")).unwrap().concat().concat()
    }

    /// The message of a run that must fail.
    fn refusal(&mut self, arguments: &[&str]) -> String {
        self.run(arguments).expect_err("it must fail").split("\n-- ").next().unwrap().to_string()
    }

    /// Loads the case's inputs, and fails unless the script gives the sparse backend's result.
    fn check(&mut self, case: &Case, flags: &[&str]) {
        let function = case.module.entry();
        let sizes = case.sizes();
        let file = tempfile::NamedTempFile::with_suffix(".gr").unwrap();
        std::fs::write(&file, case.source.text()).unwrap();
        let mut arguments = vec![file.path().display().to_string(), "--replace".to_string()];
        // The ids have gaps, and their order as numbers is not their order as text.
        let id = |position: usize| 7 * position + 2;
        for (at, dim) in function.dims.all().enumerate().skip(1) {
            self.create(
                &format!("ids{at}"),
                "id BIGINT",
                &(0..sizes.of(dim)).map(|position| id(position).to_string()).collect::<Vec<_>>(),
            );
            arguments.push(format!("--vertices={}=ids{at}(id)", function.dims.name(dim)));
        }
        for (at, ((name, ty), arg)) in
            function.params.iter().zip(function.param_types()).zip(&case.args).enumerate()
        {
            if ty.is_scalar() {
                arguments.push(format!("{name}={}", ty.ring.show(arg.at(0, 0))));
                continue;
            }
            let kind = ["BOOLEAN", "BIGINT", if Self::ENGINE == Engine::Spark { "DOUBLE" } else { "FLOAT8" }]
                [ty.ring.domain() as usize];
            let row = |(row, col, word)| {
                format!("{}, {}, CAST('{}' AS {kind})", id(row), id(col), ty.ring.show(word))
            };
            self.create(
                &format!("input{at}"),
                &format!("a BIGINT, b BIGINT, w {kind}"),
                &arg.to_sparse().entries(false).map(row).collect::<Vec<_>>(),
            );
            let columns = if ty.is_matrix() {
                "a,b"
            } else if ty.cols == Dim::ONE {
                "a"
            } else {
                "b"
            };
            arguments.push(format!("{name}=input{at}({columns},w)"));
        }
        let arguments: Vec<&str> =
            arguments.iter().map(String::as_str).chain(flags.iter().copied()).collect();
        let how = &|| format!("on {:?} with {flags:?}", Self::ENGINE);
        if case.is_exact {
            case.check(&OPTIMIZING, Backend::Sparse, case.context(true));
        }
        match self.warnings(&arguments) {
            Ok(warnings) => {
                case.assert_ending(
                    &Ending::with_warnings(warnings.iter().map(|warning| text_of_check(warning))),
                    how,
                );
                case.assert_result(
                    &read_result(&self.result().unwrap(), function.result_type(), &case.expected),
                    how,
                );
            }
            Err(error) => case.assert_ending(&Ending::Error(text_of_check(&error)), how),
        }
    }
}

/// The `TEXT` in a first line that holds `graphalg: FILE:LINE: TEXT`, or else the whole message.
fn text_of_check(message: &str) -> String {
    let pattern = regex_lite::Regex::new(r"^.*?graphalg: \S+:\d+: (.*?)( SQLSTATE: \w+)?(\n|$)").unwrap();
    pattern.captures(message).map_or(message, |parts| parts.get(1).unwrap().as_str()).to_string()
}

/// A real that only rounding parts from the expected one is taken for it.
fn read_result(rows: &[Vec<String>], ty: Type, expected: &Dense) -> Dense {
    let position = |id: &String| (id.parse::<usize>().unwrap() - 2) / 7;
    let place = |row: &[String]| match (row, ty.cols == Dim::ONE) {
        ([a, b, _], _) => (position(a), position(b)),
        ([a, _], true) => (position(a), 0),
        ([a, _], false) => (0, position(a)),
        _ => (0, 0),
    };
    let value = |text: &str| {
        ty.ring
            .parse_printed(match text {
                "t" => "true",
                "f" => "false",
                "NaN" => "nan",
                other => other,
            })
            .unwrap()
    };
    let cells: std::collections::BTreeMap<_, _> =
        rows.iter().map(|row| (place(row), value(&row[row.len() - 1]))).collect();
    assert!(
        cells.len() == rows.len() && (ty.is_scalar() || !cells.values().any(|&word| word == ty.ring.zero())),
        "{rows:?}"
    );
    Dense::new(ty.ring, expected.size, |row, col| {
        let found = cells.get(&(row, col)).copied().unwrap_or(ty.ring.zero());
        let wanted = expected.at(row, col);
        let is_close = ty.ring.domain() == Domain::Real
            && (f64::from_bits(found) / f64::from_bits(wanted) - 1.0).abs() < 1e-9;
        if is_close { wanted } else { found }
    })
}

/// The shapes of graph that the standard library is tried on.
#[derive(Clone, Copy, PartialEq)]
enum Shape {
    /// The last two vertices are a component of their own.
    Apart,
    Acyclic,
    /// A cycle leads through all vertices, and its edges have negative weights.
    Ring,
}

/// An algorithm of the standard library on a shallow random graph, with `rounds` rounds.
fn standard_case(name: &str, vertices: usize, rounds: &str, shape: Shape) -> Case {
    let source = Algorithm::find(name).unwrap().source();
    let mut rng = fastrand::Rng::with_seed(3);
    let mut edge = |row: usize, col: usize| {
        let may_be_there = match shape {
            Shape::Apart => (row + 2 < vertices) == (col + 2 < vertices) && row != col,
            Shape::Acyclic => row < col,
            Shape::Ring if col == (row + 1) % vertices => return Some("-1".to_string()),
            Shape::Ring => true,
        };
        (may_be_there && rng.f64() < 3.5 / vertices as f64).then(|| rng.u8(1..9).to_string())
    };
    Case::new(name.to_string(), source.text().to_string(), |module| {
        let function = module.entry();
        let mut args = Vec::new();
        for ((name, ty), &default) in
            function.params.iter().zip(function.param_types()).zip(&function.defaults)
        {
            let ring = ty.ring;
            let given = if name == "rounds" { ring.parse(rounds).ok() } else { default };
            let one_if = |holds: bool| if holds { ring.one() } else { ring.zero() };
            let size = ty.shape().map(|dim| if dim == Dim::ONE { 1 } else { vertices });
            args.push(Dense::new(ring, size, |row, col| match given {
                Some(word) => word,
                None if ty.is_vector() => one_if(row == 0),
                None if !ty.is_square() => one_if(col == row % 3),
                None => edge(row, col).map_or(ring.zero(), |weight| ring.parse(&weight).unwrap()),
            }));
        }
        args
    })
}

/// Several results side by side, a default that fills a vector, and the text and line of each check.
fn check_results_and_checks<D: Database>(database: &mut D) {
    database.create("steps", "a INT, b INT", &["1, 2".to_string(), "1, 3".to_string(), "5, 5".to_string()]);
    let degrees = database.run(&["degree", "graph=steps(a,b)", "--result=outgoing,incoming", "--replace"]);
    assert_eq!(degrees.unwrap(), [["1", "2", "0"], ["2", "0", "1"], ["3", "0", "1"], ["5", "1", "1"]]);

    let file = tempfile::NamedTempFile::with_suffix(".gr").unwrap();
    let text = r#"func F(A: Matrix<n, n, int>, v: Vector<n, int> = 2, k: int = 0) -> (sum: int, order: bool, P: Matrix<n, n, int>, Q: Matrix<n, n, int>) {
        for i in 0:3 { warning("it's 100% \\ $x ${y} \"so\"; --"); }
        if reduce(v) < k { error("too few"); }
        return reduce(A * v), k > 0, tril(A.T), A;
    }"#;
    std::fs::write(&file, text).unwrap();
    let path = file.path().to_str().unwrap();
    let warnings = database.warnings(&[path, "A=steps(a,b)", "--result=sum,order", "--replace"]).unwrap();
    assert_eq!(warnings, [format!(r#"graphalg: {path}:2: it's 100% \ $x ${{y}} "so"; --"#)]);
    assert_eq!(database.result().unwrap(), [["6", if D::ENGINE == Engine::Spark { "False" } else { "f" }]]);
    assert_eq!(database.run(&[path, "A=steps(a,b)", "--result=P,Q", "--replace"]).unwrap().len(), 5);
    assert!(
        database.refusal(&[path, "A=steps(a,b)", "k=9", "--replace"]).contains(&format!("{path}:3: too few"))
    );
}

/// What holds of every engine: text ids, awkward names, bad rows, and the result's table.
fn check_safety<D: Database>(database: &mut D) {
    let (text, name) =
        if D::ENGINE == Engine::Spark { ("STRING", "`select`") } else { ("TEXT", "\"select\"") };
    let quote = &name[..1];
    let apostrophe = if D::ENGINE == Engine::Spark { "\\'" } else { "''" };
    let rows = [
        "'a', 'B', 2".to_string(),
        format!("'B', 'o{apostrophe}; DROP TABLE x -- $graphalg0$', 3"),
        "'B', 'a', 2".to_string(),
    ];
    database.create(name, &format!("{quote}from{quote} {text}, {quote}t'o{quote} {text}, w INT"), &rows);
    let graph = "graph=select(from,t'o,w)";
    let odd = "o'; DROP TABLE x -- $graphalg0$";

    let leaders = database.run(&["wcc", graph, "--replace"]).unwrap();
    assert_eq!(
        leaders.iter().map(|row| [&row[0], &row[1]]).collect::<Vec<_>>(),
        [["B", "B"], ["a", "B"], [odd, "B"]]
    );
    assert!(database.refusal(&["wcc", graph]).contains("already exists"));
    let distances =
        database.run(&["sssp", graph, &format!("source={odd}"), "--undirected", "--replace"]).unwrap();
    let distances: Vec<(&str, u64)> =
        distances.iter().map(|row| (row[0].as_str(), Semiring::Int.parse(&row[1]).unwrap())).collect();
    assert_eq!(distances, [("B", 3), ("a", 5), (odd, 0)]);
    assert!(
        database
            .refusal(&["bfs", graph, "source=nobody", "--replace"])
            .contains("nobody is not among the ids")
    );

    database.create("holes", "a INT, b INT, w INT", &["1, 2, 1".to_string(), "2, NULL, NULL".to_string()]);
    assert!(
        database
            .refusal(&["wcc", "graph=holes(a,b)", "--replace"])
            .contains("column b of table holes holds a NULL id")
    );
    assert!(
        database
            .refusal(&["sssp", "graph=holes(a,a,w)", "source=1", "--replace"])
            .contains("holds a NULL value")
    );
    assert_eq!(
        database.execute("SELECT * FROM result").unwrap().len(),
        3,
        "a failed run keeps the old result"
    );
}

#[test]
fn no_window_of_a_spark_script_spans_a_whole_table() {
    let ranks = "func F(A: Matrix<n, n, trop_int>, x: Vector<n, trop_int>) -> Vector<n, trop_int> {
        J = A;
        J[:, :] = one(trop_int);
        C = Matrix<trop_int>(A.nrows, A.nrows);
        C<!A> = J;
        return tril(J) * (C * x);
    }";
    let arguments = Arguments::new().with("A", Argument::text("e(a,b,w)")).with("x", Argument::text("1"));
    let script =
        Program::compile(ranks).unwrap().sql(&arguments, &SqlOptions::new(Engine::Spark, "r")).unwrap().text;
    let windows: Vec<&str> = script.split(" OVER (").skip(1).collect();
    assert!(
        windows.len() >= 2 && windows.iter().all(|window| window.starts_with("PARTITION BY")),
        "{script}"
    );
}
