use super::format;

/// Checks that `text` is set as `expected`, which then stays as it is.
#[track_caller]
fn check(text: &str, expected: &str) {
    assert_eq!(format(text).unwrap(), expected);
    assert_eq!(format(expected).unwrap(), expected);
}

/// The same for the statements of a function, which are given without their first indent.
#[track_caller]
fn check_body(text: &str, expected: &str) {
    let indent = |line: &str| if line.is_empty() { "\n".to_string() } else { format!("    {line}\n") };
    let body: String = expected.lines().map(indent).collect();
    check(
        &format!("func F()->int{{{text}return 1;}}"),
        &format!("func F() -> int {{\n{body}    return 1;\n}}\n"),
    );
}

#[test]
fn operators_have_spaces_and_brackets_have_none() {
    check_body("x=a+-b*( c( .* )d ).T;", "x = a + -b * (c (.*) d).T;");
    check_body("x=a(.f)b<cast < int > ( c )[ f ];", "x = a (.f) b < cast<int>(c)[f];");
    check_body("x< !m >[ : ,: ]=real( - 1 );", "x<!m>[:, :] = real(-1);");
    check_body("x<a<b>=f( a,b, );", "x<a < b> = f(a, b);");
    check_body("a,b=f(x>=y);x [f]+=!y;", "a, b = f(x >= y);\nx[f] += !y;");
}

#[test]
fn a_whole_number_is_kept_apart_from_a_dot() {
    check_body("x = 1 . T + 1.5 . T;", "x = 1 .T + 1.5.T;");
}

#[test]
fn each_statement_has_a_line() {
    check_body(
        "for i in(0):n{if(a){x=1;}else if b{}\n\nelse{x=2;}}until!c;",
        "for i in (0):n {\n    if (a) {\n        x = 1;\n    } else if b {\n    } else {\n        x = 2;\n    }\n} until !c;",
    );
}

#[test]
fn if_and_else_may_be_names() {
    check_body("if a{}else=if (1);if<m>=2;", "if a {\n}\nelse = if(1);\nif<m> = 2;");
}

#[test]
fn one_blank_line_stays_between_statements_and_none_at_the_ends_of_a_block() {
    check_body("\n\nif a {\n\nx = 1;\n\n\n\ny = 2;\n\n}", "if a {\n    x = 1;\n\n    y = 2;\n}");
}

#[test]
fn a_blank_line_follows_the_imports_and_each_function() {
    check(
        "\n\nimport wcc;import \"a b.gr\";func F(a:int=-1)->(b:int,c:Vector<1,int>){return a,a;}\n// G\nfunc G(v:Vector<n,int>=1)->int{return 1;}\n\n\n",
        "import wcc;\nimport \"a b.gr\";\n\nfunc F(a: int = -1) -> (b: int, c: Vector<1, int>) {\n    return a, a;\n}\n\n// G\nfunc G(v: Vector<n, int> = 1) -> int {\n    return 1;\n}\n",
    );
}

#[test]
fn comments_keep_their_places() {
    check_body(
        "\n//own  \nx = 1;   // trailing\nif a { // opening\n// last\n} // closing\nelse {}",
        "//own\nx = 1; // trailing\nif a { // opening\n    // last\n} // closing\nelse {\n}",
    );
    check_body(
        "x = a // first\n+ b\n// before c\n+ c;",
        "x = a // first\n    + b\n    // before c\n    + c;",
    );
    check_body("x = f(a, // one\nb, // two\n);", "x = f(\n    a, // one\n    b, // two\n);");
    check(
        "// head\n\n\n// F\nfunc F() -> int { return 1; } // end\n// last",
        "// head\n\n// F\nfunc F() -> int {\n    return 1;\n} // end\n\n// last\n",
    );
}

#[test]
fn a_blank_line_after_a_comment_stays_within_a_head_too() {
    check(
        "func F(\n// default a = 1\n\n\na: int) -> int { return a; }",
        "func F(\n    // default a = 1\n\n    a: int\n) -> int {\n    return a;\n}\n",
    );
}

#[test]
fn a_long_formula_is_cut_before_its_loosest_operators() {
    let [a, b] = ["a", "b"].map(|letter| letter.repeat(52));
    check_body(&format!("x = {a} * 2 + {b} * 3 - 1;"), &format!("x = {a} * 2\n    + {b} * 3\n    - 1;"));
    check_body(&format!("if {a} < {b} {{}}"), &format!("if {a}\n        < {b} {{\n}}"));
}

#[test]
fn long_arguments_get_a_line_together_or_else_one_each() {
    let [short, long] = [48, 52].map(|length| "a".repeat(length));
    check_body(&format!("x, y = f({short}, {short});"), &format!("x, y = f(\n    {short}, {short}\n);"));
    check_body(&format!("x = f({long}, {long});"), &format!("x = f(\n    {long},\n    {long}\n);"));
    check(
        &format!("func F({long}: Matrix<n, n, int>, {long}: int) -> int {{ return 1; }}"),
        &format!(
            "func F(\n    {long}: Matrix<n, n, int>,\n    {long}: int\n) -> int {{\n    return 1;\n}}\n"
        ),
    );
}

#[test]
fn the_line_ends_of_windows_stay() {
    check("// a\r\nfunc F() -> int {\nreturn 1; }", "// a\r\nfunc F() -> int {\r\n    return 1;\r\n}\r\n");
}

#[test]
fn only_errors_of_syntax_stop_it() {
    check_body("x = undefined;", "x = undefined;");
    assert_eq!(format("func F() -> int { return 1 }").unwrap_err()[0].message, "expected `;`, found `}`");
}

#[test]
fn very_long_and_very_deep_formulas_are_set() {
    let chain = format!("x = a{};", " + f(a)[b]".repeat(20_000));
    let indices = format!("x = a{};", "[b]".repeat(5_000));
    let nest = format!("x = {}a{};", "f(1 (.+) 1 < 1 + 1 * ".repeat(250), ")".repeat(250));
    for statement in [chain, indices, nest] {
        let once = format(&format!("func F() -> int {{ {statement} return x; }}")).unwrap();
        assert_eq!(format(&once).unwrap(), once);
    }
}
