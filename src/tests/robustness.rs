//! No input makes a parser or a reader panic. Valid texts are damaged at random, from fixed seeds.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::{generator, seeds};
use crate::diagnostic::Source;
use crate::executable::{Backend, Executable};
use crate::frontend::Compiled;
use crate::ir::text::{self, Notation};
use crate::monitor::Monitor;
use crate::passes::{self, Context};
use crate::sparse::Data;
use crate::{Algorithm, Argument, Arguments, Options, Program, ReadOptions};

fn config() -> Config {
    Config {
        cases: seeds(1500).end as u32,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    }
}

/// Where to damage, how, and with what.
type Damage = Vec<(prop::sample::Index, u8, prop::sample::Index)>;

fn damage() -> impl Strategy<Value = Damage> {
    prop::collection::vec(any::<(prop::sample::Index, u8, prop::sample::Index)>(), 1..4)
}

/// Deletes, repeats, swaps and replaces words and marks.
fn damaged(text: &str, damage: &Damage) -> Vec<u8> {
    const ODD: [&[u8]; 16] = [
        b"\n",
        b"\r",
        b"\"",
        b",",
        b";",
        b"\t",
        b"\0",
        b"\xff",
        "é".as_bytes(),
        b"-",
        b"0",
        b"1",
        b"%",
        b"#",
        b".",
        b"99999999999999999999",
    ];
    let mut words: Vec<&[u8]> =
        text.as_bytes().chunk_by(|a, b| a.is_ascii_alphanumeric() && b.is_ascii_alphanumeric()).collect();
    for (place, how, other) in damage {
        let at = place.index(words.len());
        let from = other.index(words.len());
        let is_alike = |word: &&&[u8]| {
            word[0].is_ascii_digit() == words[at][0].is_ascii_digit() && word[0].is_ascii_alphanumeric()
        };
        match how % 8 {
            0 if words.len() > 1 => drop(words.remove(at)),
            1 => words.insert(at, words[from]),
            2 => words.swap(at, from),
            3 => words.truncate(at + 1),
            4 => words.insert(at, ODD[other.index(ODD.len())]),
            _ => words[at] = words[from..].iter().find(is_alike).unwrap_or(&words[from]),
        }
    }
    words.concat()
}

/// Whatever is accepted must compile to valid IR, and run.
fn compile_and_run(bytes: &[u8]) {
    let source = Source::new("damaged", &String::from_utf8_lossy(bytes));
    let Compiled { source, module, .. } = match source.compile() {
        Ok(compiled) => compiled,
        Err(error) => return assert!(error.to_string().contains("damaged:")),
    };
    let executable = Executable::compile(
        &source,
        module,
        &passes::named(&passes::OPTIMIZING),
        Backend::Sparse,
        Context::default(),
    )
    .unwrap();
    let function = executable.function();
    let mut sizes = crate::exec::Sizes::default();
    for dim in function.dims.symbols() {
        sizes.set(dim, 3);
    }
    let args: Vec<Data> = function
        .param_types()
        .into_iter()
        .map(|ty| Data::filled(ty.ring, sizes.symbolic_shape(ty), ty.ring.one()))
        .collect();
    // A damaged count could be astronomic.
    if !function.body.any_op(|op| {
        op.as_loop().is_some_and(|view| !view.range.is_empty())
            || op.kind.formulas().iter().any(|f| f.has_loop())
    }) {
        let outcome = executable.run(&sizes, &args, usize::MAX, &Monitor::default(), None);
        assert!(outcome.err().is_none_or(|error| error.kind() == crate::ErrorKind::Raised));
    }
}

fn sample_program(seed: u64) -> String {
    let algorithms = Algorithm::all();
    algorithms.get(seed as usize % (2 * algorithms.len())).map_or_else(
        || generator::program(&mut fastrand::Rng::with_seed(seed), 2),
        |known| known.source().text().to_string(),
    )
}

const FILES: [&str; 6] = [
    "%%MatrixMarket matrix coordinate real symmetric\n% c\n3 3 4\n1 1 0.5\n2 1 -2\n3 1 1e3\n3 2 17\n",
    "%%MatrixMarket matrix array integer skew-symmetric\n3 3\n1\n2\n3\n",
    "Title;;\nSource;Target;Weight\n\"a;b\";c;1,5\nc;d;2\n;;\nd;a;1.000,5\n",
    "# FromNodeId ToNodeId\n1 2\n2 3 {'weight': 2}\n3 1 4 # c\n",
    "sep=,\n,from,to,type\n0,1.0,2,Undirected\n1,2,007,Undirected\n",
    "id\tvalue\n1\t2\n3\t0\n",
];

proptest! {
    #![proptest_config(config())]

    #[test]
    fn damaged_source(seed: u64, damage in damage()) {
        compile_and_run(&damaged(&sample_program(seed), &damage));
    }

    #[test]
    fn damaged_ir(seed: u64, passes in 0..=passes::OPTIMIZING.len() + 12, is_json: bool, damage in damage()) {
        let mut module = Source::new("sample", &sample_program(seed)).compile().unwrap().module;
        let all = passes::named(&passes::OPTIMIZING);
        passes::run(&mut module, &all[..passes.min(all.len())], &mut Context::default(), &mut |_, _| {}).unwrap();
        compile_and_run(&damaged(&text::write(&module, if is_json { Notation::Json } else { Notation::Gir }), &damage));
    }

    #[test]
    fn damaged_inputs(file in 0..FILES.len(), ring in 0..7usize, shape in 0..3usize, undirected: bool, damage in damage()) {
        let ty = format!("Matrix<n, {}, {}>", ["n", "m", "1"][shape], crate::Semiring::ALL[ring]);
        let options = Options { memory_limit: Some(1 << 24), ..Options::default() };
        let program = Program::compile_with(&format!("func F(A: {ty}) -> {ty} {{ return A; }}"), &options).unwrap();
        let path = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&path, damaged(FILES[file], &damage)).unwrap();
        let arguments = Arguments::new().with("A", Argument::file(&path));
        if let Err(error) = program.load(&arguments, &ReadOptions { undirected, ..ReadOptions::default() }) {
            prop_assert!(error.to_string().contains(path.path().to_str().unwrap()), "{error}");
        }
    }
}
