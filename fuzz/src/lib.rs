//! What the targets do with their bytes. Any error is fine; a panic, a hang or runaway memory is not.

use std::sync::LazyLock;

use graphalg::{
    Argument, Arguments, Engine, Ir, Layout, Notation, Options, Program, ReadOptions, Semiring, Source,
    SqlOptions,
};

const MEMORY_LIMIT: usize = 1 << 22;

/// For each shape and semiring, a function that returns its argument.
static IDENTITIES: LazyLock<Vec<Program>> = LazyLock::new(|| {
    // libFuzzer's hook aborts at any panic, even one that a reader would turn into an error.
    graphalg::hide_caught_panics();
    // Coverage from other threads would make runs differ.
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global().unwrap();
    let mut options = Options::default();
    options.memory_limit = Some(MEMORY_LIMIT);
    let mut programs = Vec::new();
    for ring in [Semiring::Real, Semiring::Bool, Semiring::Int, Semiring::TropReal] {
        for cols in ["n", "n", "m", "1"] {
            let ty = format!("Matrix<n, {cols}, {ring}>");
            programs.push(
                Program::compile_with(&format!("func F(A: {ty}) -> {ty} {{ return A; }}"), &options).unwrap(),
            );
        }
    }
    programs
});

/// Reads a file with this `ending`. Its length chooses the parameter's type and the options, so that
/// real files serve as seeds.
pub fn read(bytes: &[u8], ending: &str, layouts: &[Layout]) {
    let program = &IDENTITIES[bytes.len() % IDENTITIES.len()];
    let choice = bytes.len() / IDENTITIES.len();
    let mut options = ReadOptions::default();
    options.undirected = choice % 5 == 1;
    options.missing = (choice % 5 == 2).then(|| "2".to_string());
    options.header = (choice % 7 == 3).then_some(choice % 2 == 0);
    options.layouts.extend(layouts.get(choice % 8).map(|&layout| ("A".to_string(), layout)));

    let path = tempfile::NamedTempFile::with_suffix(format!(".{ending}")).unwrap();
    std::fs::write(&path, bytes).unwrap();
    if let Err(error) = program.load(&Arguments::new().with("A", Argument::file(&path)), &options) {
        assert!(!error.to_string().is_empty());
    }
}

/// Parses source or IR. What is accepted must print, and read back.
pub fn parse(text: &str) {
    match Ir::parse(&Source::new("input", text)) {
        Ok(ir) => drop(Ir::parse(&Source::new("printed", &ir.print(Notation::Gir))).unwrap()),
        Err(error) => assert!(!error.to_string().is_empty()),
    }
    // This reads the comments that give defaults.
    drop(Program::compile(text));
}

/// Makes a script from lines that name a graph, a source and a target.
pub fn name_tables(text: &str) {
    static SSSP: LazyLock<Program> = LazyLock::new(|| {
        let mut options = Options::default();
        options.pipeline = graphalg::Pipeline::unoptimized();
        Program::new(&Source::find("sssp").unwrap(), &options).unwrap()
    });
    let [graph, source, into] = text.split('\n').collect::<Vec<_>>()[..] else { return };
    let arguments =
        Arguments::new().with("graph", Argument::text(graph)).with("source", Argument::text(source));
    let engine = if text.len() % 2 == 0 { Engine::Postgres } else { Engine::Spark };
    drop(SSSP.sql(&arguments, &SqlOptions::new(engine, into)));
}
