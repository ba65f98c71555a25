use super::ast::{ExprId, ExprKind, Fill, Program, Statement};
use super::lexer::tokenize;
use super::parse;
use crate::limits;

fn tokens(text: &str) -> Vec<&str> {
    tokenize(text, 0).tokens.iter().map(|token| token.text).collect()
}

fn function(body: &str) -> String {
    format!("func F() -> int {{ {body} }}")
}

fn parsed(text: &str) -> Program<'_> {
    let program = parse(text, 0);
    assert_eq!(program.errors, []);
    program
}

fn parenthesized(program: &Program, id: ExprId) -> String {
    let expr = &program.exprs[id];
    let head = match expr.kind {
        ExprKind::Variable(name) => return name.to_string(),
        ExprKind::Literal(ring, value) => return ring.show(value),
        ExprKind::Operator(operator) => operator.symbol().to_string(),
        ExprKind::Pointwise(operator) => format!(".{}", operator.symbol()),
        ExprKind::PointwiseCall(name) => format!(".{}", name.text),
        ExprKind::Property(name) | ExprKind::Call(name) => name.text.to_string(),
        ExprKind::BareLiteral(text) => return text.to_string(),
        ExprKind::Gather => "at".to_string(),
        ExprKind::Filled(name, ring) => format!("{}<{ring}>", name.text),
        _ => unreachable!("the tests have no other expression"),
    };
    let operands: Vec<String> =
        expr.operands.iter().map(|&operand| parenthesized(program, operand)).collect();
    format!("({head} {})", operands.join(" "))
}

fn tree(expression: &str) -> String {
    let text = function(&format!("return {expression};"));
    let program = parsed(&text);
    parenthesized(&program, program.functions[0].returned[0].root)
}

/// The text that each error points at, with its message.
fn errors(text: &str) -> Vec<(&str, String)> {
    parse(text, 0).errors.into_iter().map(|error| (&text[error.span.range()], error.message)).collect()
}

#[test]
fn tokens_take_the_longest_match_and_skip_comments() {
    assert_eq!(tokens("x'+=1.5e-3 // no\n<=!é"), ["x'", "+=", "1.5e-3", "<=", "!", "é", ""]);
    assert_eq!(tokens("2e"), ["2", "e", ""]);
    assert_eq!(tokens("// only"), [""]);
}

#[test]
fn operators_bind_from_products_to_pointwise_and_to_the_left() {
    assert_eq!(tree("a (.*) b == c + d * e"), "(.* a (== b (+ c (* d e))))");
    assert_eq!(tree("a - b - c"), "(- (- a b) c)");
    assert_eq!(tree("a (.+) b (.*) c"), "(.* (.+ a b) c)");
    assert_eq!(tree("-a.T * (b + int(-2))"), "(* (- (T a)) (+ b -2))");
}

#[test]
fn a_name_before_a_pointwise_operator_is_no_call() {
    assert_eq!(tree("f (.g) h(x, y,)"), "(.g f (h x y))");
}

#[test]
fn an_assignment_has_a_mask_and_a_fill() {
    let text = function("a<!m>[:, :] = x; b<m>=x; c += x; return a;");
    let program = parsed(&text);
    let form = |statement: &Statement| {
        let Statement::Assign(assignment) = statement else { panic!("a loop") };
        let complement = assignment.mask.as_ref().map(|mask| mask.complement);
        (complement, assignment.fill == Some(Fill::Matrix), assignment.operator.is_some())
    };
    let forms: Vec<_> = program.functions[0].body.iter().map(form).collect();
    assert_eq!(forms, [(Some(true), true, false), (Some(false), false, false), (None, false, true)]);
}

#[test]
fn each_bad_statement_is_reported_once() {
    let text = function("a = ; for i in n { b = @; } c = d\n return a;");
    let places: Vec<&str> = errors(&text).into_iter().map(|(place, _)| place).collect();
    assert_eq!(places, [";", "@", "d"]);
}

#[test]
fn parsing_goes_on_at_the_next_function() {
    assert_eq!(errors("oops func F( func G() -> int { return; }").len(), 3);
}

#[test]
fn depth_is_limited_but_length_is_not() {
    let deep = function(&format!("return {}x;", "-".repeat(limits::EXPRESSION_DEPTH)));
    assert!(errors(&deep)[0].1.contains("nest more than"));
    parsed(&function(&format!("return x{};", " + x".repeat(50_000))));
}

#[test]
fn a_remainder_binds_as_a_quotient_and_an_index_as_a_property() {
    assert_eq!(tree("a + b % 2 * c"), "(+ a (* (% b 2) c))");
    assert_eq!(tree("-x[f + 1].T"), "(- (T (at x (+ f 1))))");
}

#[test]
fn a_semiring_in_angles_is_told_from_a_comparison() {
    assert_eq!(tree("ones<int>(n)"), "(ones<int> n)");
    assert_eq!(tree("ones < int(3)"), "(< ones 3)");
}

#[test]
fn new_keywords_are_names_where_a_name_can_stand() {
    let text = function("if = 1; if -if { else = 2; } else -= 1; if<if> = 1; error, if = f(); return if;");
    let is_branch =
        |statement: &Statement| matches!(statement, Statement::If(branch) if branch.otherwise.is_empty());
    let branches: Vec<bool> = parsed(&text).functions[0].body.iter().map(is_branch).collect();
    assert_eq!(branches, [false, true, false, false, false]);
}

#[test]
fn a_default_may_follow_its_type_without_a_space() {
    assert!(
        parsed("func F(v: Vector<n, int>=3) -> int { return 1; }").functions[0].params[0].default.is_some()
    );
}

#[test]
fn a_broken_text_has_a_tree_with_its_comments() {
    let text = "// a\nfunc F(x int) {}\nfunc G() -> int { y = ; // b\n z = \"//\"; return 1; }\nfunc H() -> int { w = 2;";
    let program = parse(text, 0);
    assert_eq!(program.errors.len(), 4);
    assert_eq!(program.broken[0].text, "F");
    let outline: Vec<_> =
        program.functions.iter().map(|own| (own.name.text, own.body.len(), own.returned.len())).collect();
    assert_eq!(outline, [("G", 2, 1), ("H", 1, 0)]);
    let comments: Vec<_> = program
        .comments
        .iter()
        .map(|comment| (&text[comment.span.range()], comment.is_in_function))
        .collect();
    assert_eq!(comments, [("// a", false), ("// b", true)]);
}

#[test]
fn every_prefix_of_the_library_has_a_tree() {
    for algorithm in crate::Algorithm::all() {
        let source = algorithm.source();
        let text = source.text().trim_end();
        for end in (0..text.len()).filter(|&end| text.is_char_boundary(end)) {
            let program = parse(&text[..end], 0);
            assert!(!program.errors.is_empty() || !program.functions.is_empty());
        }
    }
}

#[test]
fn pointwise_operators_warn_only_where_arithmetic_would_differ() {
    let warnings = |expression: &str| -> Vec<String> {
        let text = function(&format!("return {expression};"));
        parsed(&text).warnings.into_iter().map(|warning| warning.message).collect()
    };
    assert_eq!(warnings("a (.+) b (.*) c"), ["`(.+)` comes before `(.*)` here: this is `(a (.+) b) (.*) c`"]);
    assert_eq!(warnings("a (.==) b (.-) c").len(), 1);
    for plain in
        ["a (.*) b (.+) c", "a (.+) b (.-) c", "(a (.+) b) (.*) c", "a (.f) b (.*) c", "a (.+) b * c"]
    {
        assert!(warnings(plain).is_empty(), "{plain}");
    }
}
