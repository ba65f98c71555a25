//! Expressions, by precedence climbing.

use strum::VariantArray;

use super::ast::*;
use super::hints;
use super::lexer::TokenKind;
use super::parser::{Parsed, Parser};
use crate::diagnostic::{Fix, SourceError, Span};
use crate::limits;
use crate::semiring::{Domain, Operator, Semiring};

// How tightly the binary operators bind, from the loosest.
const POINTWISE: u8 = 1;
const COMPARING: u8 = 2;
const ADDING: u8 = 3;
const MULTIPLYING: u8 = 4;

/// The binary operator of this symbol, and how tightly it binds.
fn operator(symbol: &str) -> Option<(Operator, u8)> {
    let &operator = Operator::VARIANTS.iter().find(|op| op.arity() == 2 && op.symbol() == symbol)?;
    let binding = match operator {
        Operator::Mul | Operator::Div | Operator::Rem => MULTIPLYING,
        Operator::Add | Operator::Sub => ADDING,
        Operator::Eq | Operator::Ne | Operator::Lt | Operator::Gt | Operator::Le | Operator::Ge => COMPARING,
        _ => return None,
    };
    Some((operator, binding))
}

impl<'a> Parser<'a> {
    pub(super) fn expression(&mut self) -> Parsed<ExprTree> {
        self.tree(false)
    }

    /// An expression that `>` or `>=` ends.
    pub(super) fn mask_expression(&mut self) -> Parsed<ExprTree> {
        self.tree(true)
    }

    fn tree(&mut self, ends_at_angle: bool) -> Parsed<ExprTree> {
        let first = self.program.exprs.next_key();
        self.expression_depth = 0;
        self.ends_at_angle = ends_at_angle;
        Ok(ExprTree { first, root: self.binary(POINTWISE)? })
    }

    /// An expression within parentheses or brackets.
    fn enclosed(&mut self) -> Parsed<ExprId> {
        let ends_at_angle = std::mem::take(&mut self.ends_at_angle);
        let inner = self.binary(POINTWISE)?;
        self.ends_at_angle = ends_at_angle;
        Ok(inner)
    }

    pub(super) fn close_index(&mut self) -> Parsed<()> {
        let hint = "an index is one column of positions, and there are no slices; `A.T[f].T` takes columns";
        self.expect("]").map_err(|error| error.or_help(Some(hint)))
    }

    fn push(&mut self, kind: ExprKind<'a>, operands: Vec<ExprId>, start: Span) -> ExprId {
        let span = self.since(start);
        self.program.exprs.push(Expr { kind, operands, span })
    }

    fn is_at_pointwise(&self) -> bool {
        self.peek(0).text == "(" && self.peek(1).text == "." && self.peek(2).kind != TokenKind::Number
    }

    fn binary(&mut self, loosest: u8) -> Parsed<ExprId> {
        let start = self.peek(0).span;
        let mut left = self.prefix()?;
        let mut earlier_pointwise = None;
        loop {
            let left_span = self.since(start);
            let symbol = self.peek(0);
            let is_end = self.ends_at_angle && matches!(symbol.text, ">" | ">=");
            let (kind, binding) = match operator(symbol.text) {
                Some((operator, binding)) if binding >= loosest && !is_end => {
                    self.advance();
                    (ExprKind::Operator(operator), binding)
                }
                None if loosest == POINTWISE && self.is_at_pointwise() => (self.pointwise()?, POINTWISE),
                _ => return Ok(left),
            };
            let symbol_span = self.since(symbol.span);
            self.program.infixes.push(Infix { span: symbol_span, binding });
            let right = self.binary(binding + 1)?;
            let pointwise = if let ExprKind::Pointwise(operator) = kind { Some(operator) } else { None };
            if let (Some(earlier), Some(later)) = (earlier_pointwise, pointwise) {
                self.warn_if_misleading([earlier, later], left_span, symbol_span);
            }
            earlier_pointwise = pointwise;
            left = self.push(kind, vec![left, right], start);
        }
    }

    /// Pointwise operators group from the left, even where arithmetic would take the later one first.
    fn warn_if_misleading(&mut self, [earlier, later]: [Operator; 2], left: Span, symbol: Span) {
        let binding = |own: Operator| operator(own.symbol()).map(|(_, binding)| binding);
        if binding(later) <= binding(earlier) {
            return;
        }
        let [earlier, later] = [earlier, later].map(Operator::symbol);
        let mut parts = [left, self.since(symbol)].map(|span| self.source_at(span).to_string());
        if parts.iter().any(|part| part.len() > limits::QUOTED_BYTES || part.contains('\n')) {
            parts = [format!("… (.{earlier}) …"), format!("(.{later}) …")];
        }
        let [first, rest] = parts;
        let message = format!("`(.{earlier})` comes before `(.{later})` here: this is `({first}) {rest}`");
        let help = "pointwise operators group from the left; write the parentheses that you mean";
        self.program
            .warnings
            .push(SourceError::new(symbol, message).help(help).fix([Fix::wrapping(left, "(", ")")]));
    }

    fn pointwise(&mut self) -> Parsed<ExprKind<'a>> {
        self.expect("(")?;
        self.expect(".")?;
        let kind = match operator(self.peek(0).text) {
            Some((operator, _)) => {
                self.advance();
                ExprKind::Pointwise(operator)
            }
            None => ExprKind::PointwiseCall(self.name("an operator or a function name")?),
        };
        self.expect(")")?;
        Ok(kind)
    }

    fn prefix(&mut self) -> Parsed<ExprId> {
        let start = self.peek(0).span;
        self.expression_depth += 1;
        if self.expression_depth > limits::EXPRESSION_DEPTH {
            let message = format!("expressions nest more than {} deep", limits::EXPRESSION_DEPTH);
            return Err(SourceError::new(start, message).help("assign a part to a variable"));
        }
        let expr = if matches!(self.peek(0).text, "!" | "-") {
            let operator = if self.advance().text == "!" { Operator::Not } else { Operator::Neg };
            let operand = self.prefix()?;
            self.push(ExprKind::Operator(operator), vec![operand], start)
        } else {
            self.postfix()?
        };
        self.expression_depth -= 1;
        Ok(expr)
    }

    fn postfix(&mut self) -> Parsed<ExprId> {
        let start = self.peek(0).span;
        let mut expr = self.atom()?;
        loop {
            expr = if self.accept(".") {
                let name = self.property()?;
                self.push(ExprKind::Property(name), vec![expr], start)
            } else if self.accept("[") {
                if self.peek(0).text == ":" {
                    self.close_index()?;
                }
                let targets = self.enclosed()?;
                self.close_index()?;
                self.push(ExprKind::Gather, vec![expr, targets], start)
            } else {
                return Ok(expr);
            };
        }
    }

    fn property(&mut self) -> Parsed<Name<'a>> {
        let symbol = self.peek(0).text;
        let name = self.word("`T`, `nrows`, `ncols` or `nvals`").map_err(|error| match operator(symbol) {
            Some(_) => {
                let fix = Fix::replacing(self.previous().span.to(error.span), &format!("(.{symbol})"));
                error.help(format!("a pointwise operator has parentheses: `(.{symbol})`")).fix([fix])
            }
            None => error,
        })?;
        if self.peek(0).text != "(" || self.is_at_pointwise() {
            return Ok(name);
        }
        let error = SourceError::new(name.span, format!("there is no method `{}`", name.text));
        let plain = format!("a function is called by its name alone: `{}(…)`", name.text);
        Err(error.help(hints::for_foreign_name(name.text).map_or(plain, String::from)))
    }

    /// Whether `<SEMIRING>(` follows a word, which no comparison does.
    fn is_before_semiring(&self) -> bool {
        self.peek(1).text == "<" && Semiring::named(self.peek(2).text).is_some() && self.peek(3).text == ">"
    }

    fn filled(&mut self) -> Parsed<(ExprKind<'a>, Vec<ExprId>)> {
        let name = self.word("a function name")?;
        self.expect("<")?;
        let ring = self.semiring()?;
        self.expect(">")?;
        Ok((ExprKind::Filled(name, ring), self.arguments()?))
    }

    fn atom(&mut self) -> Parsed<ExprId> {
        if self.accept("(") {
            let inner = self.enclosed()?;
            return self.expect(")").map(|()| inner);
        }
        let token = self.peek(0);
        let (kind, operands) = match token.text {
            _ if token.kind == TokenKind::Number => (ExprKind::BareLiteral(self.advance().text), vec![]),
            "true" | "false" => (ExprKind::BareLiteral(self.advance().text), vec![]),
            "zero" | "one" => (self.identity()?, vec![]),
            "cast" | "Matrix" | "Vector" => self.with_semiring()?,
            "apply" | "select" => self.mapping()?,
            word if Semiring::named(word).is_some() => (self.literal()?, vec![]),
            _ if self.is_before_semiring() => self.filled()?,
            word => {
                let is_built_in = BUILT_INS.contains(&word);
                let name = if is_built_in { self.word("")? } else { self.name("an expression")? };
                if is_built_in || (self.peek(0).text == "(" && !self.is_at_pointwise()) {
                    (ExprKind::Call(name), self.arguments()?)
                } else {
                    (ExprKind::Variable(word), vec![])
                }
            }
        };
        Ok(self.push(kind, operands, token.span))
    }

    fn arguments(&mut self) -> Parsed<Vec<ExprId>> {
        self.expect("(")?;
        self.list(Self::enclosed)
    }

    fn identity(&mut self) -> Parsed<ExprKind<'a>> {
        let is_zero = self.advance().text == "zero";
        self.expect("(")?;
        let ring = self.semiring()?;
        self.expect(")")?;
        Ok(ExprKind::Literal(ring, if is_zero { ring.zero() } else { ring.one() }))
    }

    fn with_semiring(&mut self) -> Parsed<(ExprKind<'a>, Vec<ExprId>)> {
        let head = self.advance();
        let (count, usage) = match head.text {
            "cast" => (1, "cast<real>(A)"),
            "Vector" => (1, "Vector<real>(A.nrows)"),
            _ => (2, "Matrix<real>(A.nrows, A.ncols)"),
        };
        let explain = |error: SourceError| error.help(format!("it is written like `{usage}`"));
        self.expect("<").map_err(explain)?;
        let ring = self.semiring()?;
        self.expect(">").map_err(explain)?;
        let operands = self.arguments()?;
        if operands.len() != count {
            let message = format!("`{}` is given {} arguments, but takes {count}", head.text, operands.len());
            return Err(explain(SourceError::new(self.since(head.span), message)));
        }
        Ok((if head.text == "cast" { ExprKind::Cast(ring) } else { ExprKind::Zeros(ring) }, operands))
    }

    fn mapping(&mut self) -> Parsed<(ExprKind<'a>, Vec<ExprId>)> {
        let head = self.advance();
        self.expect("(")?;
        let function = self.name("a function name")?;
        self.expect(",")?;
        let operands = self.list(Self::enclosed)?;
        if !matches!(operands.len(), 1 | 2) {
            let message = format!("`{}` takes a function, a matrix and at most one scalar", head.text);
            return Err(SourceError::new(self.since(head.span), message));
        }
        Ok((
            if head.text == "apply" { ExprKind::Apply(function) } else { ExprKind::Select(function) },
            operands,
        ))
    }

    fn literal(&mut self) -> Parsed<ExprKind<'a>> {
        let ring = self.semiring()?;
        self.expect("(")?;
        let start = self.peek(0).span;
        let is_bool = ring == Semiring::Bool;
        let sign = if !is_bool && matches!(self.peek(0).text, "-" | "+") { self.advance().text } else { "" };
        let token = self.peek(0);
        let fits =
            if is_bool { matches!(token.text, "true" | "false") } else { token.kind == TokenKind::Number };
        if !fits {
            let error = self.expected(if is_bool { "`true` or `false`" } else { "a number" });
            return Err(match token.text {
                "inf" if ring.is_tropical() => error.help(format!("infinity is `zero({ring})`")),
                name if token.kind == TokenKind::Word && ring.is_tropical() => error.help(format!(
                    "declare `{name}` in `{ring}`; `cast<{ring}>(…)` converts a number, but makes 0 infinite"
                )),
                _ if token.kind == TokenKind::Word => error.help(format!("convert with `cast<{ring}>(…)`")),
                _ => error,
            });
        }
        let text = format!("{sign}{}", self.advance().text);
        let span = self.since(start);
        if ring.domain() == Domain::Int && text.contains('.') {
            return Err(SourceError::new(span, format!("`{ring}` needs a whole number, not `{text}`")));
        }
        let value = ring.parse(&text).map_err(|message| SourceError::new(span, message))?;
        self.expect(")")?;
        Ok(ExprKind::Literal(ring, value))
    }
}
