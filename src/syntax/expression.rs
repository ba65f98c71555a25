//! Expressions, by precedence climbing.

use strum::VariantArray;

use super::ast::*;
use super::lexer::TokenKind;
use super::parser::{Parsed, Parser};
use crate::diagnostic::{SourceError, Span};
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
        Operator::Mul | Operator::Div => MULTIPLYING,
        Operator::Add | Operator::Sub => ADDING,
        Operator::Eq | Operator::Ne | Operator::Lt | Operator::Gt | Operator::Le | Operator::Ge => COMPARING,
        _ => return None,
    };
    Some((operator, binding))
}

impl<'a> Parser<'a> {
    pub(super) fn expression(&mut self) -> Parsed<ExprTree> {
        let first = self.program.exprs.next_key();
        self.expression_depth = 0;
        Ok(ExprTree { first, root: self.binary(POINTWISE)? })
    }

    fn push(&mut self, kind: ExprKind<'a>, operands: Vec<ExprId>, start: Span) -> ExprId {
        let span = self.since(start);
        self.program.exprs.push(Expr { kind, operands, span })
    }

    fn is_at_pointwise(&self) -> bool {
        self.peek(0).text == "(" && self.peek(1).text == "."
    }

    fn binary(&mut self, loosest: u8) -> Parsed<ExprId> {
        let start = self.peek(0).span;
        let mut left = self.prefix()?;
        loop {
            let (kind, binding) = match operator(self.peek(0).text) {
                Some((operator, binding)) if binding >= loosest => {
                    self.advance();
                    (ExprKind::Operator(operator), binding)
                }
                None if loosest == POINTWISE && self.is_at_pointwise() => (self.pointwise()?, POINTWISE),
                _ => return Ok(left),
            };
            let right = self.binary(binding + 1)?;
            left = self.push(kind, vec![left, right], start);
        }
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
        while self.accept(".") {
            let symbol = self.peek(0).text;
            let name =
                self.word("`T`, `nrows`, `ncols` or `nvals`").map_err(|error| match operator(symbol) {
                    Some(_) => error.help(format!("a pointwise operator has parentheses: `(.{symbol})`")),
                    None => error,
                })?;
            expr = self.push(ExprKind::Property(name), vec![expr], start);
        }
        Ok(expr)
    }

    fn atom(&mut self) -> Parsed<ExprId> {
        if self.accept("(") {
            let inner = self.binary(POINTWISE)?;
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
        self.list(|parser| parser.binary(POINTWISE))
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
        let operands = self.list(|parser| parser.binary(POINTWISE))?;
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
