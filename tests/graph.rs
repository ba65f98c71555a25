//! A `Graph` gives each program what the program would have read from the graph's input.

use std::fmt::Write;

use graphalg::{
    Argument, Arguments, Column, Error, Graph, Ids, Layout, Monitor, Program, ReadOptions, WriteOptions,
};

const RINGS: [&str; 5] = ["bool", "int", "real", "trop_int", "trop_max_real"];

fn identity(ring: &str, comment: &str) -> Program {
    let text =
        format!("{comment}\nfunc F(graph: Matrix<n, n, {ring}>) -> Matrix<n, n, {ring}> {{ return graph; }}");
    Program::compile(&text).unwrap()
}

/// The entries as text, and the notes.
fn read(
    program: &Program,
    graph: impl Into<Argument>,
    options: &ReadOptions,
) -> Result<(String, Vec<String>), Error> {
    let inputs = program.load(&Arguments::new().with("graph", graph), options)?;
    let mut bytes = Vec::new();
    program.plan(&inputs)?.run(&inputs)?.write(&mut bytes, &WriteOptions::default())?;
    Ok((String::from_utf8(bytes).unwrap(), inputs.notes().iter().map(ToString::to_string).collect()))
}

fn entries(ring: &str, graph: &Graph) -> Result<String, Error> {
    Ok(read(&identity(ring, ""), graph, &ReadOptions::default())?.0)
}

fn load(edges: &Argument) -> Graph {
    Graph::load(edges, None, &ReadOptions::default(), &Monitor::new()).unwrap()
}

/// The graph of a file that is gone by the time that it is used.
fn load_file(content: &str) -> Graph {
    let input = file(content);
    load(&Argument::file(&input))
}

fn file(content: &str) -> tempfile::NamedTempFile {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, content).unwrap();
    file
}

/// An edge list, a grid or Matrix Market, with repeats, zeros, truths and gaps where it can have them.
fn random_input(random: &mut fastrand::Rng, options: &mut ReadOptions) -> String {
    let mut values = vec!["0", "1", "2", "-3", "true", "false"];
    values.extend(random.bool().then_some("0.5"));
    let mut value = {
        let mut random = random.fork();
        move || *random.choice(&values).unwrap()
    };
    let mut text = String::new();
    match random.u8(..4) {
        0 => {
            options.layouts.push(("graph".to_string(), Layout::Grid));
            options.header = Some(false);
            for _ in 0..3 {
                writeln!(text, "{} {} {}", value(), value(), value()).unwrap();
            }
        }
        1 => {
            let symmetry = random.choice(["symmetric", "skew-symmetric"]).unwrap();
            writeln!(text, "%%MatrixMarket matrix array integer {symmetry}\n3 3").unwrap();
            for _ in 0..if symmetry == "symmetric" { 6 } else { 3 } {
                writeln!(text, "{}", random.i8(-1..3)).unwrap();
            }
        }
        kind => {
            text +=
                if random.bool() { "# Undirected\nsource,target,weight\n" } else { "source,target,weight\n" };
            for _ in 0..12 {
                let weight = if kind == 2 || random.u8(..6) == 0 { "" } else { value() };
                writeln!(text, "v{},v{},{weight}", random.u8(..4), random.u8(..4)).unwrap();
            }
        }
    }
    text
}

#[test]
fn a_graph_is_read_as_its_file_is() {
    let programs: Vec<Program> = RINGS
        .iter()
        .flat_map(|ring| ["", "// missing graph = 1"].map(|comment| identity(ring, comment)))
        .collect();
    let mut compared = 0;
    for seed in 0..200 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut options = ReadOptions::default();
        options.undirected = random.bool();
        options.missing = (random.u8(..4) == 0).then(|| "7".to_string());
        let text = random_input(&mut random, &mut options);
        let input = file(&text);
        let graph = Graph::load(&Argument::file(&input), None, &options, &Monitor::new()).unwrap();
        for program in &programs {
            let direct = read(program, Argument::file(&input), &options);
            let kept = read(program, &graph, &ReadOptions::default());
            assert_eq!(kept.as_ref().ok(), direct.as_ref().ok(), "{program:?}, {options:?}\n{text}");
            compared += usize::from(direct.is_ok());
        }
    }
    assert!(compared > 1500, "only {compared} were read");
}

#[test]
fn a_graph_needs_its_file_only_once() {
    let graph = load_file("source,target,weight\na,b,2\n");
    assert_eq!(entries("trop_int", &graph).unwrap(), "a\tb\t2\n");
    assert_eq!(entries("bool", &graph).unwrap(), "a\tb\ttrue\n");
}

#[test]
fn unclear_values_are_an_error_only_where_they_are_wanted() {
    let graph = load_file("source,target,fee,tax\na,b,2,3\n");
    assert_eq!(entries("bool", &graph).unwrap(), "a\tb\ttrue\n");
    assert!(entries("real", &graph).unwrap_err().to_string().contains("is the value"));
}

#[test]
fn large_integers_stay_exact_or_are_refused() {
    let large = (1i64 << 53) + 1;
    let typed = load(&Argument::weighted_edges([1], [2], [large]));
    assert_eq!(entries("int", &typed).unwrap(), format!("1\t2\t{large}\n"));
    let spelled = load_file(&format!("1 2 {large}\n"));
    assert!(entries("int", &spelled).unwrap_err().to_string().contains("from `1` to `2`"));
}

#[test]
fn given_vertices_keep_their_order_and_admit_no_other() {
    let edges = Argument::edges(["a"], ["b"]);
    let with =
        |ids: &[&str]| Graph::load(&edges, Some(&Ids::new(ids)?), &ReadOptions::default(), &Monitor::new());
    assert_eq!(with(&["c", "b", "a"]).unwrap().ids().unwrap().to_column(), Column::from(["c", "b", "a"]));
    assert!(with(&["a"]).unwrap_err().to_string().contains("`b` is not among"));
}

#[test]
fn compressed_rows_are_summed_as_numbers_and_keep_their_zeros() {
    let graph = Graph::from_csr(3, vec![0, 3, 4, 4], vec![2, 1, 2, 0], [1, 5, 3, 0].into()).unwrap();
    assert_eq!(entries("trop_int", &graph).unwrap(), "0\t1\t5\n0\t2\t4\n1\t0\t0\n");
    assert_eq!(entries("int", &graph).unwrap(), "0\t1\t5\n0\t2\t4\n");
    assert_eq!(entries("bool", &graph).unwrap().lines().count(), 3);
    let zeros = Graph::from_csr(2, vec![0, 1, 2], vec![1, 0], [0.0, 0.0].into()).unwrap();
    assert_eq!(entries("real", &zeros).unwrap(), "");
    let with_nan = Graph::from_csr(2, vec![0, 1, 2], vec![1, 0], [1.0, f64::NAN].into()).unwrap();
    assert!(entries("real", &with_nan).unwrap_err().to_string().contains("row 1, column 0"));
    assert_eq!(entries("bool", &with_nan).unwrap().lines().count(), 2);
}

#[test]
fn a_dense_zero_is_an_edge_only_where_a_grid_has_one() {
    let graph = Graph::from_dense(2, 2, [0, 3, 0, 0].into()).unwrap();
    assert_eq!(entries("bool", &graph).unwrap(), "0\t1\ttrue\n");
    assert_eq!(entries("trop_int", &graph).unwrap().lines().count(), 4);
    let lengths = identity("trop_int", "// missing graph = 1");
    let both_ways = graph.undirected().unwrap();
    assert_eq!(read(&lengths, &both_ways, &ReadOptions::default()).unwrap().0, "0\t1\t3\n1\t0\t3\n");
}
