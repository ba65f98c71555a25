//! Functions, types and statements. After an error the parser skips to the next statement or
//! function, so that one run reports several.

use super::ast::*;
use super::lexer::{Token, TokenKind, tokenize};
use crate::diagnostic::{SourceError, Span};
use crate::limits;
use crate::semiring::Semiring;

pub(super) type Parsed<T> = Result<T, SourceError>;

pub(super) struct Parser<'a> {
    tokens: Vec<Token<'a>>,
    at: usize,
    pub expression_depth: usize,
    pub program: Program<'a>,
    errors: Vec<SourceError>,
}

pub(crate) fn parse(source: &str) -> Result<Program<'_>, Vec<SourceError>> {
    let tokens = tokenize(source);
    let mut parser =
        Parser { tokens, at: 0, expression_depth: 0, program: Program::default(), errors: vec![] };
    loop {
        let start = parser.at;
        let errors_before = parser.errors.len();
        match parser.function() {
            Ok(function) => parser.program.functions.push(function),
            Err(error) => {
                // An error that ends a function after others within it is usually their echo.
                if parser.errors.len() == errors_before {
                    parser.errors.push(error);
                }
                if parser.at == start {
                    parser.advance();
                }
                while !parser.is_at_function() {
                    parser.advance();
                }
            }
        }
        if parser.is_at_end() {
            return if parser.errors.is_empty() { Ok(parser.program) } else { Err(parser.errors) };
        }
    }
}

pub(super) fn is_reserved(word: &str) -> bool {
    KEYWORDS.contains(&word) || BUILT_INS.contains(&word) || Semiring::named(word).is_some()
}

impl<'a> Parser<'a> {
    pub fn peek(&self, ahead: usize) -> Token<'a> {
        self.tokens[(self.at + ahead).min(self.tokens.len() - 1)]
    }

    pub fn advance(&mut self) -> Token<'a> {
        let token = self.peek(0);
        self.at += usize::from(token.kind != TokenKind::End);
        token
    }

    /// From `start` to the last token taken.
    pub fn since(&self, start: Span) -> Span {
        start.to(self.tokens[self.at.saturating_sub(1)].span)
    }

    pub fn accept(&mut self, text: &str) -> bool {
        let found = self.peek(0).text == text;
        self.at += usize::from(found);
        found
    }

    pub fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.accept(text) {
            return Ok(());
        }
        let mut error = self.expected(&format!("`{text}`"));
        let next = self.peek(0);
        if text == ";" && (next.kind == TokenKind::Word || next.text == "}") {
            // The statement that lacks its end is at fault, not the one after it.
            let last = self.since(error.span).end as usize;
            error.span = Span::new(last - 1, last);
        }
        Err(error)
    }

    pub fn expected(&self, what: &str) -> SourceError {
        let token = self.peek(0);
        let found = match token.kind {
            TokenKind::End => "the end of the file".to_string(),
            _ if token.text.len() > limits::QUOTED_BYTES => {
                format!("`{}…`", &token.text[..limits::QUOTED_BYTES])
            }
            _ => format!("`{}`", token.text.escape_debug()),
        };
        let error = SourceError::new(token.span, format!("expected {what}, found {found}"));
        match (token.text, self.peek(1).text) {
            ("#" | "%", _) | ("/", "*") => error.help("a comment starts with `//`"),
            ("@", _) => error.help("the matrix product is `*`"),
            ("&" | "|", _) => error.help("on `bool`, `*` is and, and `+` is or"),
            ("-" | "*" | "/", "=") => error.help("the only compound assignment is `+=`"),
            ("−" | "–" | "—", _) => error.help("this dash is not a minus sign: type `-`"),
            _ => error,
        }
    }

    pub fn word(&mut self, what: &str) -> Parsed<Name<'a>> {
        if self.peek(0).kind != TokenKind::Word {
            return Err(self.expected(what));
        }
        let token = self.advance();
        Ok(Name { text: token.text, span: token.span })
    }

    pub fn name(&mut self, what: &str) -> Parsed<Name<'a>> {
        let token = self.peek(0);
        if is_reserved(token.text) {
            return Err(SourceError::new(
                token.span,
                format!("expected {what}, but `{}` is reserved", token.text),
            ));
        }
        self.word(what)
    }

    pub fn semiring(&mut self) -> Parsed<Semiring> {
        let name = self.word("a semiring")?;
        Semiring::named(name.text).ok_or_else(|| {
            let names = Semiring::ALL.map(Semiring::name);
            SourceError::new(name.span, format!("unknown semiring `{}`", name.text))
                .help(format!("the semirings are {}", names.join(", ")))
                .suggest(name.text, names.into_iter().chain(["Matrix", "Vector"]))
        })
    }

    /// Items parted by commas up to a closing parenthesis, which a comma may precede.
    pub fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = Vec::new();
        while !self.accept(")") {
            items.push(item(self)?);
            if self.peek(0).text != ")" && !self.accept(",") {
                return Err(self.expected("`,` or `)`"));
            }
        }
        Ok(items)
    }

    fn is_at_end(&self) -> bool {
        self.peek(0).kind == TokenKind::End
    }

    fn is_at_function(&self) -> bool {
        self.is_at_end() || self.peek(0).text == "func"
    }

    fn function(&mut self) -> Parsed<Function<'a>> {
        self.expect("func")?;
        let name = self.name("a function name")?;
        self.expect("(")?;
        let params = self.list(|parser| {
            let name = parser.name("a parameter name")?;
            parser.expect(":")?;
            Ok((name, parser.type_name()?))
        })?;
        self.expect("->")?;
        let result = self.type_name()?;
        self.expect("{")?;
        let body = self.statements(0);
        if !self.accept("return") {
            return Err(self.expected(&format!("a `return` at the end of `{}`", name.text)));
        }
        let returned = self.ended_expression()?;
        self.expect("}").map_err(|error| error.help("`return` must be a function's last statement"))?;
        Ok(Function { name, params, result, body, returned })
    }

    fn type_name(&mut self) -> Parsed<TypeName<'a>> {
        let count = match self.peek(0).text {
            "Matrix" => 2,
            "Vector" => 1,
            _ => return Ok(TypeName { sizes: [None, None], ring: self.semiring()? }),
        };
        self.advance();
        self.expect("<")?;
        let mut sizes = [None, None];
        for size in &mut sizes[..count] {
            let explain =
                |error: SourceError| error.help("types read `Matrix<n, m, real>` or `Vector<n, real>`");
            if !self.accept("1") {
                *size = Some(self.name("a size symbol or `1`").map_err(explain)?);
            }
            self.expect(",").map_err(explain)?;
        }
        let ring = self.semiring()?;
        self.expect(">")?;
        Ok(TypeName { sizes, ring })
    }

    fn statements(&mut self, depth: usize) -> Vec<Statement<'a>> {
        let mut statements = Vec::new();
        while !matches!(self.peek(0).text, "}" | "return") && !self.is_at_function() {
            let start = self.at;
            match self.statement(depth) {
                Ok(statement) => statements.push(statement),
                Err(error) => {
                    self.errors.push(error);
                    self.at = start;
                    self.skip_statement();
                }
            }
        }
        statements
    }

    fn skip_statement(&mut self) {
        let mut open = 0;
        while !self.is_at_function() && (open > 0 || !matches!(self.peek(0).text, "}" | "return")) {
            match self.advance().text {
                "{" => open += 1,
                "}" if open == 1 && self.peek(0).text != "until" => return,
                "}" => open -= 1,
                ";" if open == 0 => return,
                _ => {}
            }
        }
    }

    fn statement(&mut self, depth: usize) -> Parsed<Statement<'a>> {
        let start = self.peek(0).span;
        if self.accept("for") {
            return self.for_loop(start, depth).map(Statement::For);
        }
        let target = self.name("a statement")?;
        let accumulates = self.accept("+=");
        let (mask, fill) = if accumulates { (None, None) } else { self.up_to_equals(target)? };
        let value = self.ended_expression()?;
        Ok(Statement::Assign(Assignment { target, accumulates, mask, fill, value, span: self.since(start) }))
    }

    /// What may follow the `target` of an assignment, and the `=` after that.
    fn up_to_equals(&mut self, target: Name) -> Parsed<(Option<Mask<'a>>, Option<Fill>)> {
        let mut mask = None;
        if self.accept("<") {
            let complement = self.accept("!");
            mask = Some(Mask { name: self.name("the name of a mask")?, complement });
            // Without a space, the mask's end and the `=` are one token.
            if self.accept(">=") {
                return Ok((mask, None));
            }
            self.expect(">").map_err(|error| error.help("a mask is a variable: assign it first"))?;
        }
        let fill = self.fill()?;
        self.expect("=").map_err(|error| match target.text {
            "if" | "while" => error.help("choose with a mask, and repeat with `for … until`"),
            "let" | "var" => error.help("a variable needs no declaration: `x = …;`"),
            _ if mask.is_some() && self.peek(0).text == "+=" => error.help("write `x<m> = x (.+) …`"),
            _ => error.suggest(target.text, ["return", "for", "until"]),
        })?;
        Ok((mask, fill))
    }

    fn fill(&mut self) -> Parsed<Option<Fill>> {
        if !self.accept("[") {
            return Ok(None);
        }
        self.expect(":").map_err(|error| error.help("there is no indexing: assign through a mask"))?;
        let mut fill = Fill::Vector;
        if self.accept(",") {
            self.expect(":")?;
            fill = Fill::Matrix;
        }
        self.expect("]")?;
        Ok(Some(fill))
    }

    fn for_loop(&mut self, keyword: Span, depth: usize) -> Parsed<Loop<'a>> {
        if depth >= limits::LOOP_DEPTH {
            return Err(SourceError::new(
                keyword,
                format!("loops nest more than {} deep", limits::LOOP_DEPTH),
            ));
        }
        let counter = self.name("the name of a counter")?;
        self.expect("in")?;
        let first = self.expression()?;
        let (start, end) = if self.accept(":") { (Some(first), self.expression()?) } else { (None, first) };
        let span = self.since(keyword);
        self.expect("{")?;
        let body = self.statements(depth + 1);
        if self.peek(0).text == "return" {
            return Err(SourceError::new(self.peek(0).span, "`return` must be a function's last statement")
                .help("leave a loop early with `until`"));
        }
        self.expect("}")?;
        let until = if self.accept("until") { Some(self.ended_expression()?) } else { None };
        Ok(Loop { counter, start, end, body, until, span })
    }

    fn ended_expression(&mut self) -> Parsed<ExprTree> {
        let tree = self.expression()?;
        self.expect(";")?;
        Ok(tree)
    }
}
