//! The formatter on random programs, with comments and line ends strewn between any two tokens.

use fastrand::Rng;
use regex_lite::Regex;

use super::{generator, seeds};
use crate::{Algorithm, Ir, Notation, Program, Source, syntax};

const TOKEN: &str = r#"//.*|"(?:[^"\\]|\\.)*"|[A-Za-z][\w']*|\d+(?:\.\d*)?(?:[eE][-+]?\d+)?|->|[-+=!<>]=|\S"#;

const COMMENTS: [&str; 7] = [
    "//",
    "// größer als 東京 🙂",
    "//no space",
    "// x = 1; } \"",
    "/// three // more",
    "// default s = 1",
    "// default v = 2",
];

/// The same tokens, with random space between them. The share of gaps that hold comments is random too.
fn strewn(text: &str, rng: &mut Rng) -> String {
    let share_of_comments = rng.choice([0.01, 0.05, 0.5]).unwrap();
    let mut strewn = String::new();
    for token in Regex::new(TOKEN).unwrap().find_iter(text).map(|found| found.as_str()) {
        while rng.f64() < share_of_comments {
            strewn += rng.choice([" ", "\n", "\n\n\t"]).unwrap();
            strewn += rng.choice(COMMENTS).unwrap();
            strewn += rng.choice(["\n", " \n", "\n\n"]).unwrap();
        }
        strewn += token;
        let gaps: &[&str] =
            if token.starts_with("//") { &["\n"] } else { &[" ", " ", "\t ", "\n", "\n\n\n"] };
        strewn += rng.choice(gaps).unwrap();
    }
    strewn
}

fn comments(text: &str) -> Vec<&str> {
    syntax::parse(text, 0).comments.iter().map(|comment| comment.text.trim_end()).collect()
}

/// The IR, and the defaults that comments give.
fn meaning(source: &Source) -> (String, Vec<Option<String>>) {
    let parameters = Program::new(source, &Default::default()).unwrap().parameters();
    let defaults = parameters.into_iter().map(|parameter| parameter.default).collect();
    (Ir::parse(source).unwrap().print(Notation::Gir), defaults)
}

fn check(name: &str, text: &str) {
    let written = Source::new(name, text);
    let formatted = written.with_text(&written.formatted().unwrap());
    let both = || format!("{name}:\n{text}\nbecame\n{}", formatted.text());
    assert!(meaning(&formatted) == meaning(&written), "the meaning changed in {}", both());
    assert!(comments(formatted.text()) == comments(text), "the comments changed in {}", both());
    assert!(formatted.formatted().unwrap() == formatted.text(), "a second run changed {}", both());
}

#[test]
fn random_programs_keep_their_ir_and_their_comments() {
    for seed in seeds(2000) {
        let mut rng = Rng::with_seed(seed);
        let statements = rng.usize(1..5);
        let text = generator::program(&mut rng, statements);
        check(&format!("seed {seed}"), &strewn(&text, &mut rng));
    }
}

#[test]
fn so_do_the_algorithms_of_the_library() {
    for seed in seeds(5) {
        for algorithm in Algorithm::all() {
            check(algorithm.name(), &strewn(algorithm.source().text(), &mut Rng::with_seed(seed)));
        }
    }
}

#[test]
fn the_style_does_not_depend_on_how_a_program_was_spaced() {
    for seed in seeds(200) {
        let text = generator::program(&mut Rng::with_seed(seed), 3);
        let tokens: Vec<&str> =
            Regex::new(TOKEN).unwrap().find_iter(&text).map(|found| found.as_str()).collect();
        let formatted = |text: &str| Source::new("random", text).formatted().unwrap();
        assert_eq!(formatted(&tokens.join("\n")), formatted(&tokens.join(" ")), "seed {seed}");
    }
}
