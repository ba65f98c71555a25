use super::text::{self, Notation};
use super::{Dim, DimNames, Module, OpKind, Type, bind_sizes, verify};
use crate::semiring::Semiring::{Int, Real};

const WALK: &str = "\
dec.func @Walk(%A: Matrix<n, n, int>, %v: Vector<n, int>, %k: int) -> Vector<n, int> {
  %0 = dec.transpose %A : Matrix<n, n, int>
  %1 = dec.for %k, %v : Vector<n, int> (%2: Vector<n, int>) {
    %3 = dec.matmul %0, %2 : Vector<n, int>
    dec.yield %3
  }
  dec.return %1
}
";

fn walk() -> Module {
    text::read(WALK).unwrap()
}

fn refusal(old: &str, new: &str) -> String {
    text::read(&WALK.replace(old, new)).unwrap_err().message
}

fn sizes() -> [Dim; 2] {
    let mut names = DimNames::default();
    ["n", "m"].map(|name| names.intern(name))
}

#[test]
fn both_readable_forms_read_back() {
    for notation in [Notation::Gir, Notation::Json] {
        let written = text::write(&walk(), notation);
        assert!(text::is_ir(&written));
        assert_eq!(text::write(&text::read(&written).unwrap(), Notation::Gir), WALK);
    }
    assert!(!text::is_ir("// dec.func\nfunc F() -> int { return int(1); }"));
}

#[test]
fn reading_checks_scopes_dialects_and_types() {
    assert_eq!(refusal("dec.return %1", "dec.return %3"), "`%3` is not defined here");
    assert!(refusal("dec.transpose", "dec.triu").contains("not legal"));
    assert!(refusal("%0, %2", "%2, %0").starts_with("`dec.matmul` does not take"));
    assert!(refusal("dec.for", "dec.for until").starts_with("`dec.for` with this region"));
}

#[test]
fn the_verifier_finds_a_use_before_its_definition() {
    let mut module = walk();
    module.functions[0].body.ops.swap(0, 1);
    assert!(verify(&module).unwrap_err().message.ends_with("is used where it is not defined"));
}

#[test]
fn a_loop_is_taken_apart() {
    let module = walk();
    let body = &module.entry().body;
    let view = body.ops[1].as_loop().unwrap();
    assert_eq!([view.range, view.inits], [[body.args[2]], [body.args[1]]]);
    assert_eq!(view.nexts, view.body.ops[0].results);
    assert_eq!([view.index, view.exit], [None, None]);
    assert!(body.ops[0].as_loop().is_none());
}

#[test]
fn a_replacement_reaches_into_regions() {
    let mut module = walk();
    module.functions[0].rewrite(|_, op| (op.kind == OpKind::Transpose).then(|| op.operands.clone()));
    verify(&module).unwrap();
    assert!(text::write(&module, Notation::Gir).contains("dec.matmul %A, %1"));
    assert_eq!(module.size(), 2);
}

#[test]
fn an_inlined_body_gets_values_of_its_own() {
    let mut module = walk();
    module.functions[0].rewrite(|builder, op| {
        let view = op.as_loop()?;
        let once = builder.inline(view.body, view.inits);
        Some(builder.inline(view.body, &once))
    });
    verify(&module).unwrap();
    assert!(text::write(&module, Notation::Gir).contains("%2 = dec.matmul %0, %1"));
}

#[test]
fn a_product_needs_one_inner_size_and_one_semiring() {
    let [n, m] = sizes();
    let wide = Type { rows: n, cols: m, ring: Int };
    assert_eq!(wide.times(Type::column(m, Int)), Some(Type::column(n, Int)));
    assert_eq!(wide.times(Type::column(n, Int)), None);
    assert_eq!(wide.times(Type::column(m, Real)), None);
    assert!(Type::column(n, Int).broadcasts_to(wide) && !Type::column(m, Int).broadcasts_to(wide));
}

#[test]
fn a_size_symbol_stands_for_one_size_in_all_arguments() {
    let [n, m] = sizes();
    let params = [Type::column(n, Int); 2];
    assert_eq!(bind_sizes(&params, &[Type::column(m, Int); 2]).ok().map(|size| size(n)), Some(m));
    assert_eq!(bind_sizes(&params, &[Type::column(m, Int), Type::INT]).err(), Some(1));
    assert_eq!(bind_sizes(&[Type::INT], &params[..1]).err(), Some(0));
}
