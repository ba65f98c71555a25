//! A program with its inputs and its result, and the ways to run one.

use std::cell::{Cell, RefCell};

use crate::diagnostic::{Diagnostic, Source};
use crate::exec::dense::{Dense, Interpreter};
use crate::exec::{Failure, Profile, Sizes, Warnings};
use crate::executable::{self, Backend, Executable, Finished};
use crate::frontend::Compiled;
use crate::ir::{Module, text};
use crate::monitor::Monitor;
use crate::passes::{self, Context, Known};
use crate::semiring::{Domain, Semiring};
use crate::sparse::Data;

pub(super) struct Case {
    pub name: String,
    pub source: Source,
    pub module: Module,
    pub args: Vec<Dense>,
    /// All zeros if the run fails.
    pub expected: Dense,
    pub ending: Ending,
    /// No value comes near rounding or a tropical infinity, so every legal rewrite keeps the result.
    pub is_exact: bool,
    /// No integer comes near wrapping.
    pub is_small: bool,
}

/// How a run ends: with some warnings, in order of their text, or with an error.
#[derive(Debug, PartialEq)]
pub(super) enum Ending {
    Warnings(Vec<String>),
    Error(String),
}

impl Ending {
    pub fn with_warnings(texts: impl Iterator<Item = String>) -> Ending {
        let mut texts: Vec<String> = texts.collect();
        texts.sort();
        Ending::Warnings(texts)
    }
}

impl Case {
    /// The result is the dense interpreter's, on the `graphalg` dialect.
    pub fn new(name: String, text: String, args: impl FnOnce(&Module) -> Vec<Dense>) -> Case {
        let Compiled { source, mut module, .. } = Source::new(&name, &text).compile().unwrap();
        executable::select_results(module.entry_mut(), &[]).unwrap();
        let args = args(&module);
        let is_exact = Cell::new(true);
        let is_small = Cell::new(true);
        let watch = |value: &Dense| {
            for number in value
                .cells
                .iter()
                .filter(|&&word| word != value.ring.zero())
                .map(|&word| value.ring.approximate(word))
            {
                let is_modest = number.abs() <= 65536.0 && (number * 256.0).fract() == 0.0;
                let verdict = if value.ring == Semiring::Int { &is_small } else { &is_exact };
                verdict.set(verdict.get() && is_modest);
            }
        };
        let warnings = RefCell::default();
        let monitor = &Monitor::new();
        let interpreter = Interpreter {
            module: &module,
            memory_limit: usize::MAX,
            monitor,
            warnings: &warnings,
            watch: &watch,
        };
        let (expected, ending) = match interpreter.call(module.entry(), args.clone()) {
            Ok(mut results) => {
                let Warnings(sites) = warnings.take();
                (
                    results.remove(0),
                    Ending::with_warnings(sites.iter().map(|site| site.check.text.to_string())),
                )
            }
            Err(Failure::Raised(site)) => {
                let ty = module.entry().result_type();
                let zeros = Dense::new(ty.ring, sizes_of(&module, &args).shape(ty), |_, _| ty.ring.zero());
                (zeros, Ending::Error(site.check.text.to_string()))
            }
            Err(Failure::Stopped(..)) => unreachable!("nothing limits or cancels it"),
        };
        Case {
            name,
            source,
            args,
            expected,
            ending,
            module,
            is_exact: is_exact.get(),
            is_small: is_small.get(),
        }
    }

    pub fn sizes(&self) -> Sizes {
        sizes_of(&self.module, &self.args)
    }

    fn data(&self) -> Vec<Data> {
        let sizes = self.sizes();
        let types = self.module.entry().param_types();
        types
            .into_iter()
            .zip(&self.args)
            .map(|(ty, arg)| Data::from_matrix(arg.to_sparse(), sizes.symbolic_shape(ty)))
            .collect()
    }

    /// Strict where the values call for it. Sizes are left unknown, so costs are those of a large graph.
    pub fn context(&self, with_constants: bool) -> Context {
        let scalars = self.data().into_iter().enumerate().filter(|_| with_constants);
        let arguments = scalars.filter_map(|(at, arg)| {
            if let Data::Scalar(word) = arg { Some((at, Known::Scalar(word))) } else { None }
        });
        let strict_fp = !self.is_exact || executable::has_infinite_input(self.module.entry(), &self.data());
        Context {
            strict_fp,
            entry: self.module.entry().name.clone(),
            arguments: arguments.collect(),
            ..Context::default()
        }
    }

    pub fn compile(&self, names: &[&str], backend: Backend, context: Context) -> Executable {
        let passes = passes::named(names);
        Executable::compile(&self.source, self.module.clone(), &passes, backend, context)
            .unwrap_or_else(|error| panic!("{error}\nafter {names:?} on\n{}", self.source.text()))
    }

    /// Runs the executable, and fails unless it gives the expected result.
    pub fn assert_runs(&self, executable: &Executable, how: &str) -> Profile {
        let sizes = self.sizes();
        let mut profile = Profile::default();
        let ty = self.module.entry().result_type();
        let outcome =
            executable.run(&sizes, &self.data(), usize::MAX, &Monitor::default(), Some(&mut profile));
        let how = || format!("{how}\n{}", text::write(&executable.module, text::Notation::Gir));
        match outcome {
            Ok(Finished { results, warnings }) => {
                self.assert_ending(&Ending::with_warnings(warnings.iter().map(Diagnostic::message)), &how);
                self.assert_result(
                    &Dense::from_sparse(&results[0].to_matrix(ty.ring, sizes.shape(ty))),
                    &how,
                );
            }
            Err(error) => self.assert_ending(&Ending::Error(error.diagnostics()[0].message()), &how),
        }
        profile
    }

    pub fn assert_ending(&self, ending: &Ending, how: &dyn Fn() -> String) {
        assert_eq!(*ending, self.ending, "{}: {}\n{}", self.name, how(), self.source.text());
    }

    pub fn check(&self, names: &[&str], backend: Backend, context: Context) -> Profile {
        let how = format!("{names:?} on {backend:?}, strict: {}", context.strict_fp);
        self.assert_runs(&self.compile(names, backend, context), &how)
    }

    pub fn assert_result(&self, result: &Dense, how: &dyn Fn() -> String) {
        let args = || self.args.iter().map(show).collect::<Vec<_>>().join("\n");
        let found = show(result);
        let expected = show(&self.expected);
        assert!(
            found == expected,
            "{}: {}\n{}\narguments:\n{}\nfound    {found}\nexpected {expected}",
            self.name,
            how(),
            self.source.text(),
            args()
        );
    }
}

fn sizes_of(module: &Module, args: &[Dense]) -> Sizes {
    let mut sizes = Sizes::default();
    for (ty, arg) in module.entry().param_types().into_iter().zip(args) {
        sizes.set_shape(ty, arg.size);
    }
    sizes
}

/// The size and the entries. All NaNs look alike.
pub(crate) fn show(matrix: &Dense) -> String {
    let entries = matrix
        .to_sparse()
        .entries(false)
        .map(|(row, col, word)| format!("{} {} {}", row + 1, col + 1, matrix.ring.show(word)));
    format!("{:?} {}", matrix.size, entries.collect::<Vec<_>>().join("; "))
}

/// Small values, of which sums often cancel and products stay exact.
pub(crate) fn random_value(rng: &mut fastrand::Rng, ring: Semiring) -> u64 {
    let choices: &[&str] = match ring.domain() {
        Domain::Bool => &["true"],
        Domain::Int => &["-2", "-1", "0", "1", "1", "2", "3"],
        Domain::Real => &["-2", "-1", "-0.5", "0", "0.5", "1", "1", "4"],
    };
    ring.parse(choices[rng.usize(..choices.len())]).unwrap()
}

pub(crate) fn random_matrix(rng: &mut fastrand::Rng, ring: Semiring, size: [usize; 2]) -> Dense {
    let density = if size == [1, 1] { 0.85 } else { [0.04, 0.1, 0.25, 0.5, 1.0][rng.usize(..5)] };
    let weight = (rng.f64() < 0.25).then(|| random_value(rng, ring));
    Dense::new(ring, size, |_, _| {
        if rng.f64() < density { weight.unwrap_or_else(|| random_value(rng, ring)) } else { ring.zero() }
    })
}
