//! Statements. One that does not parse is skipped, so that those after it are still read.

use super::ast::*;
use super::hints;
use super::lexer::TokenKind;
use super::parser::{Parsed, Parser};
use crate::diagnostic::{Fix, SourceError, Span};
use crate::limits;
use crate::semiring::Operator;

/// What may follow the name that an assignment starts with. Before these, no word is a keyword.
const AFTER_A_TARGET: [&str; 6] = ["=", "+=", "-=", "<", "[", ","];

impl<'a> Parser<'a> {
    /// Those up to the end of a block that lies within `depth` others, or to a function's `return`.
    pub(super) fn statements(&mut self, depth: usize) -> Vec<Statement<'a>> {
        let mut statements = Vec::new();
        while !self.is_at_end_of_block(depth) && !self.is_at_item() {
            let start = self.at;
            let errors_before = self.program.errors.len();
            match self.statement(depth) {
                Ok(statement) => statements.push(statement),
                Err(error) => {
                    // A block that is never closed has had its error already.
                    if self.program.errors.len() == errors_before || !self.is_at_item() {
                        self.program.errors.push(error);
                    }
                    self.at = start;
                    statements.push(Statement::Broken(self.skip_statement(depth)));
                }
            }
        }
        statements
    }

    fn is_at_end_of_block(&self, depth: usize) -> bool {
        self.peek(0).text == "}" || (depth == 0 && self.peek(0).text == "return")
    }

    /// Returns the names that seem to be assigned in it.
    fn skip_statement(&mut self, depth: usize) -> Vec<Name<'a>> {
        let mut assigned = Vec::new();
        let mut open = 0;
        while !self.is_at_item() && (open > 0 || !self.is_at_end_of_block(depth)) {
            let token = self.advance();
            match token.text {
                "{" => open += 1,
                "}" if open == 1 && self.peek(0).text != "until" && !self.is_at_else() => break,
                "}" => open -= 1,
                ";" if open == 0 => break,
                text if token.kind == TokenKind::Word
                    && matches!(self.peek(0).text, "=" | "," | ":" | "in") =>
                {
                    assigned.push(Name { text, span: token.span });
                }
                _ => {}
            }
        }
        assigned
    }

    fn is_at_else(&self) -> bool {
        self.peek(0).text == "else" && !AFTER_A_TARGET.contains(&self.peek(1).text)
    }

    fn statement(&mut self, depth: usize) -> Parsed<Statement<'a>> {
        let first = self.peek(0);
        let second = self.peek(1).text;
        match first.text {
            "for" => self.for_loop(depth).map(Statement::For),
            "return" => Err(SourceError::new(first.span, "`return` must be a function's last statement")
                .help("leave a loop early with `until`, and in a branch assign the value that is returned later")),
            "if" if !AFTER_A_TARGET.contains(&second) => self.branch(depth).map(Statement::If),
            "error" | "warning" if second == "(" => self.check().map(Statement::Check),
            _ if second == "," => self.unpacking().map(Statement::Unpack),
            _ => self.assignment().map(Statement::Assign),
        }
    }

    fn check(&mut self) -> Parsed<Check> {
        let keyword = self.advance();
        self.expect("(")?;
        let text = self.text()?;
        self.expect(")").map_err(|error| error.help("a check takes one text, and no values"))?;
        let span = self.since(keyword.span);
        self.expect(";")?;
        Ok(Check { is_error: keyword.text == "error", text, span })
    }

    fn unpacking(&mut self) -> Parsed<Unpacking<'a>> {
        let start = self.peek(0).span;
        let names = self.several(|parser| {
            let is_blank = parser.peek(0).text == "_";
            parser.name("a variable").map_err(|error| {
                error.or_help(is_blank.then_some("name each result: one that is not used is not computed"))
            })
        })?;
        self.expect("=")?;
        let call = self.expression()?;
        if self.peek(0).text == "," {
            return Err(self
                .expected("`;`")
                .help("only a call gives several values: assign these one by one"));
        }
        self.expect(";")?;
        Ok(Unpacking { names, call, span: self.since(start) })
    }

    fn assignment(&mut self) -> Parsed<Assignment<'a>> {
        let target = self.name("a statement")?;
        let mask = self.mask()?;
        let mut fill = None;
        let mut targets = None;
        let mut operator = None;
        // Without a space, the mask's end and the `=` are one token.
        if self.previous().text != ">=" {
            if self.accept("[") {
                fill = self.fill()?;
                targets = if fill.is_none() { Some(self.expression()?) } else { None };
                self.close_index()?;
            }
            operator = self.assigning_operator(target)?;
        }
        if targets.is_some() && operator.is_none() {
            let error = SourceError::new(self.since(target.span), "entries cannot be assigned by index");
            return Err(error.help(format!(
                "assign under a mask, `{0}<m> = …`, or add at positions, `{0}[f] += …`",
                target.text
            )));
        }
        let is_after_comparison = self.previous().text == ">=";
        let value = self
            .ended_expression()
            .map_err(|error| error.or_help(is_after_comparison.then_some(GREATER_IN_A_MASK)))?;
        Ok(Assignment { target, operator, mask, fill, targets, value, span: self.since(target.span) })
    }

    fn assigning_operator(&mut self, target: Name) -> Parsed<Option<Operator>> {
        let operator = match self.peek(0).text {
            "=" => None,
            "+=" => Some(Operator::Add),
            "-=" => Some(Operator::Sub),
            _ if self.previous().text == ">" => {
                return Err(self.expected("`=`").or_help(Some(GREATER_IN_A_MASK)));
            }
            next => {
                let is_call = next == "(";
                let of_call = hints::for_foreign_name(target.text)
                    .unwrap_or("a call is no statement: assign its result");
                let hint = hints::for_foreign_keyword(target.text).or(is_call.then_some(of_call));
                let error = self.expected("`=`");
                let Some(hint) = hint else {
                    return Err(error.suggest_for(target.span, target.text, ["return", "for", "until"]));
                };
                return Err(error.help(hint).fix(self.fix_of_keyword(target)));
            }
        };
        self.advance();
        Ok(operator)
    }

    /// For the word that has just been taken, if it starts a statement in another language.
    fn fix_of_keyword(&self, word: Name) -> Option<Fix> {
        hints::for_foreign_keyword(word.text)?;
        if matches!(word.text, "let" | "var") {
            let with_space = Span { end: self.peek(0).span.start, ..word.span };
            return Some(Fix::removing(with_space, word.text));
        }
        hints::fix(word)
    }

    fn mask(&mut self) -> Parsed<Option<Mask>> {
        if !self.accept("<") {
            return Ok(None);
        }
        let start = self.peek(0).span;
        let complement = self.accept("!");
        let tree = self.mask_expression()?;
        let root = &self.program.exprs[tree.root];
        let is_binary =
            matches!(root.kind, ExprKind::Operator(_) | ExprKind::Pointwise(_) | ExprKind::PointwiseCall(_));
        let is_enclosed = root.span.end < self.previous().span.end;
        if complement && is_binary && root.operands.len() == 2 && !is_enclosed {
            let warning = SourceError::new(
                self.since(start),
                "this `!` is of the whole mask, and not of its first operand",
            );
            self.program.warnings.push(warning.help("say which you mean: `x<!(a + b)>` or `x<(!a) + b>`"));
        }
        if !self.accept(">=") {
            self.expect(">")?;
        }
        Ok(Some(Mask { tree, complement }))
    }

    /// The colons of `[:]` or `[:, :]`.
    fn fill(&mut self) -> Parsed<Option<Fill>> {
        if !self.accept(":") {
            return Ok(None);
        }
        if !self.accept(",") {
            return Ok(Some(Fill::Vector));
        }
        self.expect(":").map_err(|error| error.help("there are no slices: assign under a mask"))?;
        Ok(Some(Fill::Matrix))
    }

    /// The statements in braces, of a block that opens at `keyword` and lies within `depth` others.
    fn block(&mut self, keyword: Span, depth: usize) -> Parsed<Vec<Statement<'a>>> {
        check_depth(keyword, depth)?;
        let hint = match self.peek(0).text {
            "=" => "a comparison is `==`",
            _ => "a body goes in braces",
        };
        self.expect("{").map_err(|error| error.or_help(Some(hint)))?;
        let body = self.statements(depth + 1);
        self.expect("}")?;
        Ok(body)
    }

    fn for_loop(&mut self, depth: usize) -> Parsed<Loop<'a>> {
        let keyword = self.advance().span;
        let counter = self.name("the name of a counter")?;
        self.expect("in")?;
        if self.peek(0).text == "range" && self.peek(1).text == "(" && !self.has_function("range") {
            return Err(self.expected("a range").or_help(hints::for_foreign_name("range")));
        }
        let first = self.expression()?;
        let (start, end) = if self.accept(":") { (Some(first), self.expression()?) } else { (None, first) };
        let span = self.since(keyword);
        let body = self.block(keyword, depth)?;
        let until = if self.accept("until") { Some(self.ended_expression()?) } else { None };
        Ok(Loop { counter, start, end, body, until, span })
    }

    fn has_function(&self, name: &str) -> bool {
        let program = &self.program;
        !program.imports.is_empty() || program.functions.iter().any(|function| function.name.text == name)
    }

    fn branch(&mut self, depth: usize) -> Parsed<Branch<'a>> {
        let keyword = self.advance().span;
        let condition = self.expression()?;
        let span = self.since(keyword);
        let then = self.block(keyword, depth)?;
        let mut otherwise = Vec::new();
        if self.is_at_else() {
            let keyword = self.advance().span;
            otherwise = if self.peek(0).text == "if" {
                vec![Statement::If(self.branch(depth + 1)?)]
            } else {
                self.block(keyword, depth)?
            };
        }
        Ok(Branch { condition, then, otherwise, span })
    }

    fn ended_expression(&mut self) -> Parsed<ExprTree> {
        let tree = self.expression()?;
        self.expect(";")?;
        Ok(tree)
    }
}

const GREATER_IN_A_MASK: &str = "a mask that holds `>` or `>=` goes in parentheses: `x<(a > b)> = …`";

fn check_depth(keyword: Span, depth: usize) -> Parsed<()> {
    if depth < limits::LOOP_DEPTH {
        return Ok(());
    }
    Err(SourceError::new(keyword, format!("loops and branches nest more than {} deep", limits::LOOP_DEPTH)))
}
