//! Fixes, names and remarks, on written and on random programs.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::{generator, seeds};
use crate::passes::OPTIMIZING;
use crate::{Analysis, Ir, NameKind, Notation, PassOptions, PassReport, Pipeline, Source};

fn analysis(text: &str) -> Analysis {
    Analysis::new(&Source::new("test.gr", text))
}

fn function(body: &str) -> String {
    format!(
        "func F(graph: Matrix<n, m, real>, v: Vector<n, real>, d: trop_int, b: bool) -> int {{ {body} return 1; }}"
    )
}

/// Checks that the first fix of `wrong` gives `right`, of which nothing is then said.
#[track_caller]
fn check_fix(wrong: &str, right: &str) {
    let mut text = wrong.to_string();
    let before = analysis(wrong);
    let first = &before.diagnostics()[0];
    for (bytes, new) in
        first.fixes().first().unwrap_or_else(|| panic!("no fix for {first}")).edits.iter().rev()
    {
        text.replace_range(bytes.clone(), new);
    }
    assert_eq!(text, right);
    assert_eq!(analysis(right).diagnostics(), []);
}

#[test]
fn each_fix_of_a_statement_mends_it() {
    for (wrong, right) in [
        ("x = grpah;", "x = graph;"),
        ("x = graph.nrow;", "x = graph.nrows;"),
        ("x = reduceRow(graph);", "x = reduceRows(graph);"),
        ("x = sum(graph);", "x = reduce(graph);"),
        ("x = 1", "x = 1;"),
        ("x = True;", "x = true;"),
        ("let x = 1;", "x = 1;"),
        ("x = v.T @ graph;", "x = v.T * graph;"),
        ("x = b and b;", "x = b (.*) b;"),
        ("x = v .* v;", "x = v (.*) v;"),
        ("x = 2 − 1;", "x = 2 - 1;"),
        ("x = cast<float>(b);", "x = cast<real>(b);"),
        ("x = v + b;", "x = v + cast<real>(b);"),
        ("x = d * 1;", "x = d * trop_int(1);"),
        ("x = graph * graph;", "x = graph * graph.T;"),
        ("x = v * v;", "x = v.T * v;"),
        ("v = sqrt(v).T;", "v = (sqrt(v).T).T;"),
        ("v = v.T;", "v = v;"),
        ("x = 0; x = reduce(v);", "x = 0.0; x = reduce(v);"),
        ("x = v (.+) v (.*) v;", "x = (v (.+) v) (.*) v;"),
        ("for i in 10 { }", "for i in 0:10 { }"),
        ("if b { } elif b { }", "if b { } else if b { }"),
    ] {
        check_fix(&function(wrong), &function(right));
    }
}

#[test]
fn each_fix_of_a_file_mends_it() {
    let plain = function("");
    check_fix(&format!("# größer\n{plain}"), &format!("// größer\n{plain}"));
    check_fix(&plain.replace("func", "def"), &plain);
    check_fix(&format!("import pagernak;\n{plain}"), &format!("import pagerank;\n{plain}"));
    let caller = |name: &str| format!("func F(A: Matrix<n, n, bool>) -> int {{ return {name}(A).nvals; }}");
    check_fix(&caller("wcc"), &format!("import wcc;\n{}", caller("Wcc")));
}

#[test]
fn a_sum_of_truths_is_not_cast_since_it_was_meant_to_count() {
    assert_eq!(analysis(&function("x = 1; x = x + reduce(v > 0);")).diagnostics()[0].fixes(), []);
}

#[test]
fn a_number_that_should_be_tropical_is_declared_so_and_never_cast() {
    let within =
        |radius: &str| format!("func F(d: trop_real, radius: {radius}) -> bool {{ return d <= radius; }}");
    check_fix(&within("real"), &within("trop_real"));
    check_fix(&within("int = 0"), &within("trop_real = trop_real(0)"));
    let step = |ring: &str| {
        format!(
            "func F(A: Matrix<n, n, {ring}>, d: Vector<n, trop_int>) -> int {{ B = A.T; return (B * d).nvals; }}"
        )
    };
    check_fix(&step("int"), &step("trop_int"));
    assert_eq!(analysis(&function("x = d * (graph.nvals + 1);")).diagnostics()[0].fixes(), []);
}

/// The words that may be typed at the `|`.
fn completions(text: &str) -> BTreeSet<String> {
    analysis(&text.replace('|', ""))
        .completions(text.find('|').unwrap())
        .into_iter()
        .map(|own| own.name)
        .collect()
}

#[test]
fn a_variable_is_offered_exactly_where_it_is_defined() {
    let has = |body: &str, name: &str| completions(&function(body)).contains(name);
    assert!(has("early = 1; x = |; late = 2;", "early") && !has("early = 1; x = |; late = 2;", "late"));
    assert!(has("for i in 0:3 { inner = 1; } until in|;", "inner"));
    assert!(!has("for i in 0:3 { inner = 1; } x = |;", "inner") && !has("for i in 0:3 { } x = |;", "i"));
    assert!(!has("if b { then = 1; } else { x = |; }", "then"));

    let unfinished =
        completions(&format!("{}\nfunc G(own: int) -> int {{ for i in 0:3 {{ x = |", function("")));
    assert!(["own", "i", "F"].iter().all(|name| unfinished.contains(*name)), "{unfinished:?}");
    assert!(!unfinished.contains("graph") && !unfinished.contains("G"));
}

#[test]
fn nothing_is_offered_in_a_comment_a_text_or_a_number() {
    for body in ["// gr|\n", "error(\"gr|\");", "x = 0.|;"] {
        assert_eq!(completions(&function(body)), BTreeSet::new(), "{body}");
    }
    assert!(completions(&function("error(\"a // b\"); x = |;")).contains("graph"));
}

/// The checker and the editor each find the definitions of names. If they agree, no renaming changes the IR.
#[test]
fn variables_of_one_definition_can_be_renamed_together() {
    let shadowing = function(
        "i = 1; for i in 0:i { j = i; i = 2; } until j > i; if b { j = 2; } else { j = i; } j = v; i += 1;",
    );
    let random = seeds(300).map(|seed| generator::program(&mut Rng::with_seed(seed), 4));
    for text in random.chain([shadowing]) {
        let mut renamed = text.clone();
        for mention in analysis(&text).mentions().iter().rev() {
            let is_parameter = text[mention.definition.end..].starts_with(':');
            if mention.kind == NameKind::Variable && !is_parameter {
                // The order of names stays, since that of a loop's states may follow it.
                renamed.insert_str(mention.span.end, &format!("'{}", mention.definition.start));
            }
        }
        let ir = |text: &str| Ir::parse(&Source::new("test.gr", text)).unwrap().print(Notation::Gir);
        assert_eq!(ir(&renamed), ir(&text), "{text}\n{renamed}");
    }
}

#[test]
fn asking_for_remarks_changes_no_plan() {
    let mut remarks = 0;
    for seed in seeds(300) {
        let source = Source::new("random", &generator::program(&mut Rng::with_seed(seed), 4));
        let mut planned = |are_wanted: bool| {
            let mut ir = Ir::parse(&source).unwrap();
            let options =
                PassOptions { remarks: are_wanted, strict_fp: seed % 4 == 0, ..PassOptions::default() };
            let mut report = PassReport::default();
            ir.run_with(&Pipeline::of(OPTIMIZING).unwrap(), &options, &mut report).unwrap();
            remarks +=
                report.remarks.iter().filter(|remark| remark.to_string().starts_with("random:")).count();
            ir.print(Notation::Gir)
        };
        assert_eq!(planned(true), planned(false), "seed {seed}");
    }
    assert!(remarks > 300, "only {remarks} remarks were made");
}
