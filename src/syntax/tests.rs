use super::ast::{ExprId, ExprKind, Fill, Program, Statement};
use super::lexer::tokenize;
use super::parse;
use crate::limits;

fn tokens(text: &str) -> Vec<&str> {
    tokenize(text).iter().map(|token| token.text).collect()
}

fn function(body: &str) -> String {
    format!("func F() -> int {{ {body} }}")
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
        _ => unreachable!("the tests have no other expression"),
    };
    let operands: Vec<String> =
        expr.operands.iter().map(|&operand| parenthesized(program, operand)).collect();
    format!("({head} {})", operands.join(" "))
}

fn tree(expression: &str) -> String {
    let text = function(&format!("return {expression};"));
    let program = parse(&text).ok().unwrap();
    parenthesized(&program, program.functions[0].returned.root)
}

/// The text that each error points at, with its message.
fn errors(text: &str) -> Vec<(&str, String)> {
    parse(text).err().unwrap().into_iter().map(|error| (&text[error.span.range()], error.message)).collect()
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
    let program = parse(&text).ok().unwrap();
    let form = |statement: &Statement| {
        let Statement::Assign(assignment) = statement else { panic!("a loop") };
        let complement = assignment.mask.as_ref().map(|mask| mask.complement);
        (complement, assignment.fill == Some(Fill::Matrix), assignment.accumulates)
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
    assert!(parse(&function(&format!("return x{};", " + x".repeat(50_000)))).is_ok());
}
