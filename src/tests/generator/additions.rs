//! The expressions and statements that go beyond the paper.

use strum::VariantArray;

use super::{Ty, Writer};
use crate::semiring::{Operator, Semiring};

/// An expression for a size symbol, in the main function.
fn size_of(symbol: &str) -> &'static str {
    match symbol {
        "n" => "A.nrows",
        "m" => "B.ncols",
        _ => "s.nrows",
    }
}

impl Writer {
    /// A shape that can be broadcast to that of `ty`.
    fn narrower(&mut self, ty: Ty) -> Ty {
        self.pick(&[ty, Ty { rows: "1", ..ty }, Ty { cols: "1", ..ty }, Ty::scalar(ty.ring)])
    }

    /// Operands in these semirings, of which one has the shape of `ty`.
    fn broadcast(&mut self, ty: Ty, rings: &[Semiring], depth: usize) -> Vec<String> {
        let widest = self.rng.usize(..rings.len());
        let mut operands = Vec::new();
        for (position, &ring) in rings.iter().enumerate() {
            let shape = if position == widest { ty } else { self.narrower(ty) };
            operands.push(self.expression(shape.over(ring), depth));
        }
        operands
    }

    /// A column of integers, of which most are positions.
    fn targets(&mut self, rows: &'static str, depth: usize) -> String {
        let column = self.expression(Ty { rows, cols: "1", ring: Semiring::Int }, depth);
        if self.is_pointwise || self.rng.bool() {
            return format!("({column} + 1)");
        }
        format!("({column} + positions({}) % 3)", size_of(rows))
    }

    /// `None` if the form that was drawn cannot have this type.
    pub(super) fn addition(&mut self, ty: Ty, depth: usize) -> Option<String> {
        let size = self.size();
        let other = self.ring();
        let ring = ty.ring;
        let end = self.pick(&["min", "max"]);
        let has_sizes = !self.is_pointwise;
        Some(match self.rng.usize(..14) {
            0..=2 => self.operator(ty, other, depth)?,
            3 => format!("where({})", self.broadcast(ty, &[other, ring, ring], depth).join(", ")),
            4 => {
                let operands = self.broadcast(ty, &[ring, other], depth).join(", ");
                format!("{}({operands})", self.helper(&[ring, other], ring))
            }
            5 => format!("({} * {})", self.expression(Ty::scalar(ring), depth), self.expression(ty, depth)),
            6 if ty.cols == "1" => format!("{end}Rows({})", self.expression(Ty { cols: size, ..ty }, depth)),
            7 => format!("{}({})", self.pick(&["pickMin", "pickMax"]), self.expression(ty, depth)),
            8 => format!(
                "{}[{}]",
                self.expression(Ty { rows: size, ..ty }, depth),
                self.targets(ty.rows, depth)
            ),
            9 if has_sizes => {
                format!("cast<{ring}>(pointers({}, {}))", self.targets(ty.rows, depth), size_of(ty.cols))
            }
            10 if has_sizes && ty.cols == "1" => format!("cast<{ring}>(positions({}))", size_of(ty.rows)),
            11 if has_sizes && ty.rows == ty.cols => format!("identity<{ring}>({})", size_of(ty.rows)),
            12 if has_sizes => format!("ones<{ring}>({}, {})", size_of(ty.rows), size_of(ty.cols)),
            13 if ty.is_scalar() => {
                format!("trace({})", self.expression(Ty { rows: size, cols: size, ring }, depth))
            }
            _ => return None,
        })
    }

    /// A binary operator or function, with broadcasts.
    fn operator(&mut self, ty: Ty, other: Semiring, depth: usize) -> Option<String> {
        let operator = self.pick(Operator::VARIANTS);
        let ring = [ty.ring, other].into_iter().find(|&own| operator.result(own) == Some(ty.ring))?;
        if operator.arity() == 1 || operator == Operator::Mul {
            return None;
        }
        let operands = self.broadcast(ty, &[ring; 2], depth);
        let symbol = operator.symbol();
        Some(if operator.is_function() {
            format!("{symbol}({})", operands.join(", "))
        } else {
            format!("({})", operands.join(&format!(" {symbol} ")))
        })
    }

    /// A statement that mostly assigns the variable `name`.
    pub(super) fn added_statement(&mut self, name: &str, ty: Ty, loops: usize) -> String {
        let other = self.ring();
        let operator = if ty.ring.has_subtraction() && self.rng.bool() { "-=" } else { "+=" };
        match self.rng.usize(..7) {
            0..=2 if loops < 2 => self.branch(loops),
            3 => {
                let rows = self.size();
                let targets = self.targets(rows, 1);
                format!("{name}[{targets}] {operator} {};\n", self.expression(Ty { rows, ..ty }, 1))
            }
            4 if !self.is_pointwise => {
                let operands = self.broadcast(ty, &[ty.ring, other], 1).join(", ");
                let function = self.helper_with(&[ty.ring, other], &[ty.ring, other]);
                let second = self.name("x");
                self.scope.push((second.clone(), ty.over(other)));
                format!("{name}, {second} = {function}({operands});\n")
            }
            _ => {
                let sign = self.pick(&["", "!"]);
                let mask = self.expression(ty.over(other), 1);
                let shape = self.narrower(ty);
                format!("{name}<{sign}{mask}> {operator} {};\n", self.expression(shape, 2))
            }
        }
    }

    pub(super) fn branch(&mut self, loops: usize) -> String {
        let condition = self.expression(Ty::scalar(Semiring::Bool), 2);
        let then = self.side(loops);
        let otherwise = if self.rng.bool() { format!(" else {}", self.side(loops)) } else { String::new() };
        format!("if {condition} {then}{otherwise}\n")
    }

    /// Which of two errors comes first may depend on the order of positions, so all have one text.
    fn side(&mut self, loops: usize) -> String {
        let visible = self.scope.len();
        let body = self.statement(loops + 1);
        self.scope.truncate(visible);
        let check = match self.rng.usize(..12) {
            0 => "error(\"stop\");\n".to_string(),
            1..=4 => format!("warning(\"{}\");\n", self.name("w")),
            _ => String::new(),
        };
        format!("{{\n{body}{check}}}")
    }
}
