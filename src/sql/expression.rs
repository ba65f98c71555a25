//! Formulas as SQL expressions. Both engines take NaN for equal to itself and greater than all,
//! and raise an error where an integer would wrap.

use cranelift_entity::EntityRef;

use super::dialect::Engine;
use super::functions;
use super::statement::Script;
use crate::diagnostic::{SourceError, Span};
use crate::scalar::{Formula, NodeKind};
use crate::semiring::{Addition, Domain, Multiplication, ScalarOp, Semiring};

/// An expression longer than this is given a name before it is mentioned twice.
const SHORT: usize = 40;

/// The most scalar ops in an expression once its loops are unrolled.
const MOST_UNROLLED: usize = 1000;

/// The formula in the ops that SQL has.
pub(super) fn expressible(formula: &Formula, span: Span) -> Result<Formula, SourceError> {
    let unrolled = if formula.has_loop() { formula.unrolled(MOST_UNROLLED) } else { Some(formula.clone()) };
    let Some(unrolled) = unrolled else {
        let error = SourceError::new(span, "SQL cannot run a pointwise loop whose range varies or is long");
        return Err(error.help("give the loop a short constant range, or run the program in memory"));
    };
    let is_coding = |kind: &NodeKind| matches!(kind, NodeKind::Op(ScalarOp::Encode | ScalarOp::Decode(_)));
    if unrolled.nodes().iter().any(|node| is_coding(&node.kind)) {
        return Err(SourceError::new(
            span,
            "SQL cannot encode values as integers, as `single-semiring` does",
        ));
    }
    Ok(unrolled)
}

impl Script {
    /// The formula, which has no loop and no encoding, on `args`. `name` is given an expression
    /// that is needed more than once, and returns a column or variable that holds it.
    pub fn expression(
        &mut self,
        formula: &Formula,
        args: &[String],
        mut name: impl FnMut(&mut Script, String, Semiring) -> String,
    ) -> String {
        let mentions = self.mentions(formula);
        let mut texts: Vec<String> = Vec::new();
        for (node, mentions) in formula.nodes().iter().zip(mentions) {
            let text = match &node.kind {
                NodeKind::Param(index) => args[*index].clone(),
                NodeKind::Constant(word) => self.engine.literal(node.ring, *word),
                NodeKind::Op(op) => {
                    let ring = formula.operand_ring(node);
                    let operands: Vec<String> =
                        node.operands.iter().map(|term| texts[term.index()].clone()).collect();
                    let text = self.op(*op, ring, &operands);
                    let is_costly = text.len() > SHORT || self.needs_helper(*op, ring);
                    if mentions > 1 && is_costly { name(self, text, node.ring) } else { text }
                }
                NodeKind::Loop { .. } => unreachable!("loops were unrolled"),
            };
            texts.push(text);
        }
        texts.swap_remove(formula.results()[0].index())
    }

    /// How often the text of each node would stand in the text of others.
    fn mentions(&mut self, formula: &Formula) -> Vec<usize> {
        // No SQL that we write holds these, so each stands for one operand.
        let marks = ["\u{1}", "\u{2}", "\u{3}"].map(String::from);
        let mut mentions = vec![0; formula.nodes().len()];
        for node in formula.nodes() {
            let NodeKind::Op(op) = node.kind else { continue };
            let ring = formula.operand_ring(node);
            let shape = self.op(op, ring, &marks[..node.operands.len()]);
            // PostgreSQL inlines our functions, and so runs them fast, only on arguments that are cheap.
            let copies = if self.needs_helper(op, ring) { 2 } else { 1 };
            for (term, mark) in node.operands.iter().zip(&marks) {
                mentions[term.index()] += copies * shape.matches(mark).count();
            }
        }
        mentions
    }

    fn needs_helper(&self, op: ScalarOp, ring: Semiring) -> bool {
        self.engine == Engine::Postgres
            && ring == Semiring::Real
            && matches!(op, ScalarOp::Mul | ScalarOp::Div | ScalarOp::Pow)
    }

    /// `ring` is that of the last operand.
    pub fn op(&mut self, op: ScalarOp, ring: Semiring, operands: &[String]) -> String {
        let engine = self.engine;
        let a = &operands[0];
        let b = &operands[operands.len() - 1];
        let zero = engine.literal(ring, ring.zero());
        let is_real = ring == Semiring::Real;
        let nan = engine.literal(Semiring::Real, f64::NAN.to_bits());
        let compare = |symbol: &str| {
            if is_real {
                format!("({a} {symbol} {b} AND {b} <> {nan})")
            } else {
                format!("({a} {symbol} {b})")
            }
        };
        let annihilating = |symbol: &str| {
            format!("CASE WHEN {a} = {zero} OR {b} = {zero} THEN {zero} ELSE {a} {symbol} {b} END")
        };
        match op {
            ScalarOp::Add => match ring.addition() {
                Addition::Or => format!("({a} OR {b})"),
                Addition::Plus => format!("({a} + {b})"),
                Addition::Min => format!("LEAST({a}, {b})"),
                Addition::Max => format!("GREATEST({a}, {b})"),
            },
            ScalarOp::Mul | ScalarOp::Div | ScalarOp::Pow if self.needs_helper(op, ring) => {
                format!("{}({a}, {b})", self.helper(op))
            }
            ScalarOp::Mul => match ring.multiplication() {
                Multiplication::And => format!("({a} AND {b})"),
                Multiplication::Plus => annihilating("+"),
                Multiplication::Times if is_real => annihilating("*"),
                Multiplication::Times => format!("({a} * {b})"),
            },
            ScalarOp::Div => format!(
                "CASE WHEN {a} = {zero} THEN {zero} ELSE COALESCE({a} / NULLIF({b}, {zero}), {zero}) END"
            ),
            ScalarOp::Sub => format!("({a} - {b})"),
            ScalarOp::Eq => compare("="),
            ScalarOp::Lt => compare("<"),
            ScalarOp::Le => compare("<="),
            ScalarOp::Min if is_real => {
                format!("CASE WHEN GREATEST({a}, {b}) = {nan} THEN {nan} ELSE LEAST({a}, {b}) END")
            }
            ScalarOp::Min => format!("LEAST({a}, {b})"),
            ScalarOp::Max => format!("GREATEST({a}, {b})"),
            ScalarOp::Abs => format!("abs({a})"),
            ScalarOp::FloorDiv => functions::floor_div(engine, a, b),
            ScalarOp::Rem => functions::rem(engine, a, b),
            ScalarOp::Sqrt => functions::sqrt(engine, a),
            ScalarOp::Exp => functions::exp(engine, a),
            ScalarOp::Log => functions::log(engine, a),
            ScalarOp::Pow => functions::pow_on_spark(a, b),
            ScalarOp::Not => format!("(NOT {a})"),
            ScalarOp::Select => format!("CASE WHEN {a} THEN {} ELSE {b} END", operands[1]),
            ScalarOp::Cast(to) => cast(engine, ring, to, a),
            ScalarOp::Encode | ScalarOp::Decode(_) => unreachable!("these were refused"),
        }
    }
}

fn cast(engine: Engine, from: Semiring, to: Semiring, a: &str) -> String {
    let absent = engine.literal(from, from.zero());
    let zero = engine.literal(to, to.zero());
    let nan = engine.literal(Semiring::Real, f64::NAN.to_bits());
    let is_lost =
        if from == Semiring::Real { format!("{a} IN ({absent}, {nan})") } else { format!("{a} = {absent}") };
    let converted = match (from.domain(), to.domain()) {
        _ if from == to => return a.to_string(),
        (_, Domain::Bool) => return format!("({a} <> {absent})"),
        (Domain::Bool, _) => {
            return format!("CASE WHEN {a} THEN {} ELSE {zero} END", engine.literal(to, to.one()));
        }
        (Domain::Int, Domain::Real) if from == Semiring::Int && to == Semiring::Real => {
            return engine.cast(a, to);
        }
        (Domain::Int, Domain::Real) => engine.cast(a, to),
        (Domain::Real, Domain::Int) => rounded_down(engine, to, a),
        (Domain::Int, Domain::Int) | (Domain::Real, Domain::Real) => a.to_string(),
    };
    format!("CASE WHEN {is_lost} THEN {zero} ELSE {converted} END")
}

/// The real `a` as the integer below it, or the nearest that there is.
fn rounded_down(engine: Engine, to: Semiring, a: &str) -> String {
    let real = |value: f64| engine.literal(Semiring::Real, value.to_bits());
    let first_too_large = 2f64.powi(63);
    let least = real(-first_too_large);
    let most = real(first_too_large.next_down());
    // Clamping keeps the cast in range even where an engine folds a branch that is not taken.
    let floor = engine.cast(&format!("floor(GREATEST(LEAST({a}, {most}), {least}))"), to);
    let largest = engine.literal(to, i64::MAX as u64);
    format!("CASE WHEN {a} >= {} THEN {largest} ELSE {floor} END", real(first_too_large))
}
