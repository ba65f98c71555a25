//! The public API, as a Rust program uses it.

use graphalg::{
    Algorithm, Argument, Arguments, Backend, Engine, Error, ErrorKind, Format, Ids, Ir, Matrix, Monitor,
    Notation, Options, Output, PassOptions, PassReport, Pipeline, Program, ReadOptions, Scalar, Semiring,
    Severity, Source, SqlOptions, WriteOptions,
};

fn text(output: &Output) -> String {
    let mut bytes = Vec::new();
    output.write(&mut bytes, &WriteOptions::default()).unwrap();
    String::from_utf8(bytes).unwrap()
}

fn call(algorithm: &str, arguments: Arguments) -> Result<String, Error> {
    Ok(text(&Program::standard(algorithm)?.call(&arguments)?))
}

fn graph(argument: impl Into<Argument>) -> Arguments {
    Arguments::new().with("graph", argument)
}

/// 0 → 1 → 2.
fn path() -> Matrix {
    Matrix::from_csr(Semiring::Bool, 3, vec![0, 1, 2, 2], vec![1, 2], None).unwrap()
}

fn file(content: &str) -> tempfile::NamedTempFile {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, content).unwrap();
    file
}

#[track_caller]
fn assert_says<T>(outcome: Result<T, Error>, part: &str) {
    let message = outcome.err().expect("it must fail").to_string();
    assert!(message.contains(part), "{message}");
}

#[test]
fn columns_give_what_a_file_of_them_gives() {
    let edges = file("b a 2\na c 0.5\n-7 b 1\n");
    let from_file = graph(Argument::file(&edges));
    let from_columns = graph(Argument::weighted_edges(["b", "a", "-7"], ["a", "c", "b"], [2.0, 0.5, 1.0]));
    for arguments in [from_file, from_columns] {
        assert_eq!(
            call("sssp", arguments.with("source", Argument::ids([-7]))).unwrap(),
            "-7\t0.0\na\t3.0\nb\t1.0\nc\t3.5\n"
        );
    }
}

#[test]
fn integer_ids_keep_their_values_and_their_order() {
    let edges = Argument::edges([u64::MAX, 10], [10u64, 9]);
    let output = Program::standard("wcc").unwrap().call(&graph(edges)).unwrap().to_matrix();
    let ids: Vec<_> = output.row_ids().unwrap().iter().map(|id| id.to_integer().unwrap()).collect();
    assert_eq!(ids, [9, 10, i128::from(u64::MAX)]);
}

#[test]
fn bad_columns_are_refused_at_their_row() {
    let sssp = |edges| call("sssp", graph(edges).with("source", Argument::ids([1])));
    assert_says(sssp(Argument::weighted_edges([1, 2], [2, 3], [1.0, f64::NAN])), "graph:2: `NaN`");
    assert_says(sssp(Argument::edges([1, 2], [2])), "differ in length");
    assert_says(sssp(Argument::edges([1.5], [2])), "integers or text");
    assert_says(sssp(Argument::edges([2], [3])), "`1` is not among the ids");
    assert_says(sssp(Argument::from(3)), "`graph` is a matrix, but is given a scalar");
}

#[test]
fn compressed_rows_may_be_unsorted_and_repeat() {
    let values = Some([1, 5, 2, 0].into());
    let matrix = Matrix::from_csr(Semiring::Int, 3, vec![0, 3, 4], vec![2, 0, 2, 1], values).unwrap();
    assert_eq!(matrix.entries().collect::<Vec<_>>(), [(0, 0, Scalar::Int(5)), (0, 2, Scalar::Int(3))]);
}

#[test]
fn malformed_compressed_rows_are_refused() {
    let csr =
        |offsets: &[usize], values| Matrix::from_csr(Semiring::Int, 2, offsets.to_vec(), vec![1, 0], values);
    for offsets in [&[][..], &[1, 2], &[0, 3, 2], &[0, 1]] {
        assert_says(csr(offsets, None), "offsets");
    }
    assert_says(csr(&[0, 2], Some([1].into())), "1 values for 2 entries");
    assert_says(csr(&[0, 1, 2], Some([1.0, 1.5].into())), "entry 1, in row 1");
    assert_says(Matrix::from_csr(Semiring::Int, 2, vec![0, 1], vec![2], None), "column 2 is outside");
}

#[test]
fn a_matrix_keeps_its_own_ids_in_its_own_order() {
    let named = path().with_row_ids(&Ids::new(["zed", "ann", "max"]).unwrap()).unwrap();
    let from_ann = graph(&named).with("source", Argument::ids(["ann"]));
    assert_eq!(call("bfs", from_ann).unwrap(), "ann\t0\nmax\t1\n");
    assert_eq!(call("bfs", graph(path()).with("source", Argument::ids([1]))).unwrap(), "1\t0\n2\t1\n");

    let other_order = Ids::new(["ann", "max", "zed"]).unwrap();
    let source = Matrix::vector(Semiring::Bool, 3, [(0, true)]).unwrap().with_row_ids(&other_order).unwrap();
    assert_says(call("bfs", graph(&named).with("source", source)), "not the same");
    assert_says(Ids::new(["a", "a"]), "twice");
    assert_says(path().with_row_ids(&Ids::new([1]).unwrap()), "1 ids for 3 rows");
}

#[test]
fn an_input_or_a_result_is_an_argument_of_the_next_run() {
    let reach = Program::standard("reach").unwrap();
    let arguments = graph(Argument::edges(["a", "b"], ["b", "c"])).with("source", Argument::text("b"));
    let inputs = reach.load(&arguments, &ReadOptions::default()).unwrap();
    let reached = reach.plan(&inputs).unwrap().run(&inputs).unwrap().to_matrix();
    assert_eq!(
        call("bfs", graph(inputs.get("graph").unwrap()).with("source", reached)).unwrap(),
        "b\t0\nc\t0\n"
    );
}

#[test]
fn a_matrix_can_be_read_as_undirected() {
    let program = Program::standard("bfs").unwrap();
    let mut options = ReadOptions::default();
    options.undirected = true;
    let inputs = program.load(&graph(path()).with("source", Argument::ids([2])), &options).unwrap();
    assert_eq!(text(&program.plan(&inputs).unwrap().run(&inputs).unwrap()), "0\t2\n1\t1\n2\t0\n");
}

#[test]
fn parameters_are_listed_and_given_by_name() {
    let program = Program::standard("pagerank").unwrap();
    let listed: Vec<_> =
        program.parameters().into_iter().map(|own| (own.name, own.ty.to_string(), own.default)).collect();
    assert_eq!(listed[0], ("graph".to_string(), "Matrix<n, n, bool>".to_string(), None));
    assert_eq!(listed[1], ("damping".to_string(), "real".to_string(), Some("0.85".to_string())));

    let undamped = program.call(&graph(Argument::edges([1], [2])).with("damping", 0)).unwrap();
    assert_eq!(text(&undamped), "1\t0.5\n2\t0.5\n");
    assert_eq!(program.call(&Arguments::new()).unwrap_err().kind(), ErrorKind::Arguments);
    assert_says(program.call(&graph(path()).with("dampng", 1)), "did you mean `damping`?");
    assert_says(program.call(&graph(path()).with("rounds", 2.5)), "whole number");
}

const CHAIN: &str =
    "func F(A: Matrix<a, b, int>, B: Matrix<b, c, int>, C: Matrix<c, d, int>) -> Matrix<a, d, int> {
    return A * B * C;
}";

#[test]
fn the_plan_is_for_the_real_sizes() {
    // Streaming would hide the factors' names in a region.
    let mut options = Options::default();
    options.pipeline = options.pipeline.without("streaming").unwrap();
    let program = Program::compile_with(CHAIN, &options).unwrap();
    let full = |rows, cols| {
        Matrix::new(Semiring::Int, rows, cols, (0..rows * cols).map(|at| (at / cols, at % cols, 1))).unwrap()
    };
    let plan = |[a, b, c, d]: [usize; 4]| {
        let arguments = Arguments::new().with("A", full(a, b)).with("B", full(b, c)).with("C", full(c, d));
        let inputs = program.load(&arguments, &ReadOptions::default()).unwrap();
        program.plan(&inputs).unwrap().ir().print(Notation::Gir)
    };
    assert!(plan([100, 2, 100, 2]).contains("matmul %B, %C"));
    assert!(plan([2, 100, 2, 100]).contains("matmul %A, %B"));
}

#[test]
fn a_reused_plan_is_right_for_other_scalars_and_sizes() {
    let program =
        Program::compile("func F(v: Vector<n, real>, k: real) -> real { return reduce(v (.-) v) + k; }")
            .unwrap();
    let load = |values: &[f64]| {
        let vector = Argument::entries((0..values.len()).collect::<Vec<_>>(), values);
        program.load(&Arguments::new().with("v", vector).with("k", 1), &ReadOptions::default()).unwrap()
    };
    let mut inputs = load(&[1.0, 2.0]);
    let plan = program.plan(&inputs).unwrap();
    assert_eq!(plan.run(&load(&[1.0; 9])).unwrap().scalar(), Some(Scalar::Real(1.0)));
    assert_eq!(text(&plan.run(&load(&[f64::INFINITY])).unwrap()), "nan\n");
    inputs.set("k", 7).unwrap();
    assert_eq!(plan.run(&inputs).unwrap().scalar(), Some(Scalar::Real(7.0)));

    assert_says(inputs.set("v", Argument::ids([5])), "not among the ids");
    assert_says(inputs.set("v", Matrix::vector(Semiring::Real, 3, [(0, 1.0)]).unwrap()), "sizes disagree");
    assert_says(Program::standard("wcc").unwrap().plan(&inputs), "the inputs are for");
}

#[test]
fn another_thread_follows_a_run_and_cancels_it() {
    let endless =
        "func F(x: int) -> int { for i in int(0):int(9000000000000000) { x = x * x + i; } return x; }";
    for backend in [Backend::Sparse, Backend::Dense] {
        let mut options = Options::default();
        options.backend = backend;
        let program = Program::compile_with(endless, &options).unwrap();
        let inputs = program.load(&Arguments::new().with("x", 3), &ReadOptions::default()).unwrap();
        let plan = program.plan(&inputs).unwrap();
        let monitor = Monitor::new();
        std::thread::scope(|scope| {
            let running = scope.spawn(|| plan.run_with(&inputs, &monitor));
            while monitor.progress().done < 100 {
                assert!(!running.is_finished());
            }
            assert_eq!(monitor.progress().total, 9_000_000_000_000_000);
            monitor.cancel();
            assert_eq!(running.join().unwrap().unwrap_err().kind(), ErrorKind::Cancelled);
        });
    }
}

#[test]
fn a_load_reports_its_bytes_and_can_be_cancelled() {
    let program = Program::standard("wcc").unwrap();
    let edges = file("1 2\n2 3\n");
    let monitor = Monitor::new();
    let load = || program.load_with(&graph(Argument::file(&edges)), &ReadOptions::default(), &monitor);
    load().unwrap();
    assert_eq!([monitor.progress().done, monitor.progress().total], [8, 8]);
    monitor.cancel();
    assert_eq!(load().unwrap_err().kind(), ErrorKind::Cancelled);
}

#[test]
fn errors_in_a_program_are_data_with_spans() {
    let text = "func F(count: int) -> int {\n  /// é\n  a = cont;\n  return other;\n}";
    let error = Source::new("f.gr", text).check().unwrap_err();
    let [first, second] = error.diagnostics() else { panic!("{error}") };
    let location = first.location().unwrap();
    assert_eq!((location.name.as_str(), location.line, location.column), ("f.gr", 3, Some(7)));
    assert_eq!(&text[location.span.unwrap()], "cont");
    assert_eq!(first.message(), "`cont` is not defined");
    assert_eq!(first.help(), ["did you mean `count`?"]);
    assert_eq!(second.location().unwrap().line, 4);
}

#[test]
fn messages_about_inputs_name_settings_and_no_flags() {
    let program = Program::standard("wcc").unwrap();
    let load = |content| {
        let edges = file(content);
        program.load(&graph(Argument::file(edges.path())), &ReadOptions::default())
    };
    let error = load("person,friend\nann,bo\nbo,cy\n").unwrap_err();
    assert_eq!(error.diagnostics()[0].location().unwrap().line, 1);
    assert!(
        error.to_string().contains("ReadOptions::header") && !error.to_string().contains("--"),
        "{error}"
    );
    assert!(error.render(|_| "that".to_string()).ends_with("`that` or `that`"));

    let inputs = load("1 2\n1 2\n").unwrap();
    assert_eq!(inputs.notes()[0].severity(), Severity::Note);
    assert!(inputs.notes()[0].message().contains("1 repeated entry"));
}

#[test]
fn passes_run_by_name_and_report() {
    let mut ir = Ir::parse(&Algorithm::find("triangles").unwrap().source()).unwrap();
    let mut report = PassReport::default();
    ir.run_with(&Pipeline::of(["egraph"]).unwrap(), &PassOptions::default(), &mut report).unwrap();
    assert_eq!(
        report.passes.iter().map(|pass| pass.name).collect::<Vec<_>>(),
        ["desugar", "lower-dec", "egraph"]
    );
    let stored = Program::compile(&ir.print(Notation::Json)).unwrap();
    assert_eq!(text(&stored.call(&graph(Argument::edges([1, 2, 3], [2, 3, 1]))).unwrap()), "1\n");
    assert_says(Pipeline::of(["egrpah"]), "did you mean `egraph`?");
}

#[test]
fn a_script_takes_tables_and_no_data() {
    let program = Program::standard("bfs").unwrap();
    let sql = |edges| {
        program.sql(
            &graph(edges).with("source", Argument::ids(["a,b"])),
            &SqlOptions::new(Engine::Spark, "hops"),
        )
    };
    assert!(sql(Argument::text("edges(src,dst)")).unwrap().text.contains("'a,b'"));
    assert_says(sql(path().into()), "takes a table");
}

#[test]
fn a_saved_result_has_the_format_of_its_ending() {
    let folder = tempfile::tempdir().unwrap();
    let output = Program::standard("wcc").unwrap().call(&graph(Argument::edges(["a"], ["b"]))).unwrap();
    let mut options = WriteOptions::default();
    let saved = |options: &WriteOptions| {
        output.save(folder.path().join("out.csv"), options).unwrap();
        std::fs::read_to_string(folder.path().join("out.csv")).unwrap()
    };
    assert_eq!(saved(&options), "row,col,value\na,a,true\nb,a,true\n");
    options.format = Some(Format::Mtx);
    assert!(saved(&options).starts_with("%%MatrixMarket"));
}

#[test]
fn positional_runs_check_their_arguments_and_their_memory() {
    let mut options = Options::default();
    options.memory_limit = Some(1000);
    let program =
        Program::compile_with("func F(v: Vector<n, int>) -> Matrix<n, n, int> { return v * v.T; }", &options)
            .unwrap();
    let column =
        |len: usize| Matrix::vector(Semiring::Int, len, (0..len).map(|at| (at, at as i64 + 1))).unwrap();
    assert_eq!(program.run(&[&column(2)]).unwrap().get(1, 1), Some(Scalar::Int(4)));
    assert_eq!(program.run(&[&column(100)]).unwrap_err().kind(), ErrorKind::OutOfMemory);
    assert!(program.run(&[]).unwrap_err().is_usage());
    assert_says(program.run(&[&path()]), "`v` is over `int`, but is given `bool`");
    let wide = Matrix::new(Semiring::Int, 2, 2, [(0, 0, 1)]).unwrap();
    assert_says(program.run(&[&wide]), "sizes disagree: `1` is 1 by its type, but 2 by v");
}

#[test]
fn values_can_be_shared_among_threads() {
    fn is_shareable<T: Send + Sync + std::panic::RefUnwindSafe>() {}
    is_shareable::<(Program, Matrix, Error, graphalg::Plan, graphalg::Inputs, Output, Monitor, Ir)>();
    assert_eq!(std::thread::spawn(path).join().unwrap().rows(), 3);
}

#[test]
fn several_results_warnings_and_defaults() {
    let text = "func F(v: Vector<n, int>, by: int = 2) -> (sum: int, scaled: Vector<n, int>, spare: int) {
        if by == 2 { warning(\"doubled\"); }
        return reduce(v (.+) v (.*) v), by * v, 0;
    }";
    let mut options = Options::default();
    options.results = vec!["scaled".to_string(), "sum".to_string()];
    let program = Program::compile_with(text, &options).unwrap();
    assert!(program.signature().ends_with("spare: int)"));
    assert_eq!(program.parameters()[1].default.as_deref(), Some("2"));
    assert_eq!(program.warnings()[0].severity(), graphalg::Severity::Warning);
    assert!(program.check_side_by_side().is_err());

    let vector = Matrix::vector(Semiring::Int, 2, [(1, 3)]).unwrap();
    assert_eq!(program.run(&[&vector]).unwrap().get(1, 0), Some(Scalar::Int(6)));
    let output = program.call(&Arguments::new().with("v", vector)).unwrap();
    assert_eq!(output.get("sum").unwrap().get(0, 0), Some(Scalar::Int(18)));
    assert!(output.get("spare").is_none());
    assert_eq!(output.warnings()[0].location().unwrap().line, 2);
}

#[test]
fn a_program_in_memory_imports_no_file() {
    let error = Program::compile("import \"algorithms/wcc.gr\"; func F() -> int { return 1; }").unwrap_err();
    assert!(error.to_string().contains("is in no file"), "{error}");
}

/// Runs `program`, and cancels it after `delay`.
fn cancelled_after(
    program: &Program,
    inputs: &graphalg::Inputs,
    delay: std::time::Duration,
) -> Result<Output, Error> {
    let plan = program.plan(inputs).unwrap();
    let monitor = Monitor::new();
    std::thread::scope(|scope| {
        let running = scope.spawn(|| plan.run_with(inputs, &monitor));
        std::thread::sleep(delay);
        monitor.cancel();
        running.join().unwrap()
    })
}

#[test]
fn an_endless_loop_within_a_pointwise_function_can_be_cancelled() {
    let program = Program::compile(
        "func spin(x: int) -> int { for i in 0:4000000000000000000 { x = x * 5 + i; } return x; }
         func F(graph: Matrix<n, n, bool>) -> Vector<n, int> { return spin(positions(graph.nrows)); }",
    )
    .unwrap();
    let inputs = program.load(&graph(path()), &ReadOptions::default()).unwrap();
    let outcome = cancelled_after(&program, &inputs, std::time::Duration::from_millis(50));
    assert_eq!(outcome.unwrap_err().kind(), ErrorKind::Cancelled);
}

#[test]
fn a_cancelled_run_leaves_its_inputs_as_they_were() {
    let mut random = fastrand::Rng::with_seed(14);
    let [from, to] = [(); 2].map(|()| (0..80_000).map(|_| random.u32(..20_000)).collect::<Vec<_>>());
    let arguments = graph(Argument::edges(from, to));
    for name in ["pagerank", "wcc", "lcc", "scc", "coreness"] {
        let program = Program::standard(name).unwrap();
        let inputs = program.load(&arguments, &ReadOptions::default()).unwrap();
        for _ in 0..10 {
            let delay = std::time::Duration::from_micros(random.u64(..3000));
            if let Err(error) = cancelled_after(&program, &inputs, delay) {
                assert_eq!(error.kind(), ErrorKind::Cancelled);
            }
        }
        let afterwards = program.plan(&inputs).unwrap().run(&inputs).unwrap();
        assert!(text(&afterwards) == text(&program.call(&arguments).unwrap()), "{name}");
    }
}
