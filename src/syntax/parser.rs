//! The parser's place in the tokens, and the small things that all its parts read.

use super::ast::{BUILT_INS, KEYWORDS, Name, Program};
use super::hints;
use super::lexer::{Lexed, Token, TokenKind, tokenize};
use crate::diagnostic::{Fix, SourceError, Span};
use crate::limits;
use crate::semiring::Semiring;

pub(super) type Parsed<T> = Result<T, SourceError>;

pub(super) struct Parser<'a> {
    source: &'a str,
    /// The offset that spans give to the start of `source`.
    origin: usize,
    tokens: Vec<Token<'a>>,
    pub at: usize,
    pub expression_depth: usize,
    /// A `>` ends the expression, as it does a mask.
    pub ends_at_angle: bool,
    pub program: Program<'a>,
}

fn is_reserved(word: &str) -> bool {
    KEYWORDS.contains(&word) || BUILT_INS.contains(&word) || Semiring::named(word).is_some()
}

impl<'a> Parser<'a> {
    pub fn new(source: &'a str, origin: usize) -> Parser<'a> {
        let Lexed { tokens, comments } = tokenize(source, origin);
        let program = Program { comments, ..Program::default() };
        Parser { source, origin, tokens, at: 0, expression_depth: 0, ends_at_angle: false, program }
    }

    pub fn peek(&self, ahead: usize) -> Token<'a> {
        self.tokens[(self.at + ahead).min(self.tokens.len() - 1)]
    }

    pub fn previous(&self) -> Token<'a> {
        self.tokens[self.at.saturating_sub(1)]
    }

    pub fn advance(&mut self) -> Token<'a> {
        let token = self.peek(0);
        self.at += usize::from(token.kind != TokenKind::End);
        token
    }

    /// From `start` to the last token taken.
    pub fn since(&self, start: Span) -> Span {
        start.to(self.previous().span)
    }

    pub fn source_at(&self, span: Span) -> &'a str {
        &self.source[span.start as usize - self.origin..span.end as usize - self.origin]
    }

    pub fn is_at_end(&self) -> bool {
        self.peek(0).kind == TokenKind::End
    }

    /// Whether something starts here that can stand only outside functions.
    pub fn is_at_item(&self) -> bool {
        self.is_at_end() || self.peek(0).text == "func" || self.is_at_import()
    }

    pub fn is_at_import(&self) -> bool {
        let next = self.peek(1);
        self.peek(0).text == "import"
            && matches!(self.previous().text, "import" | ";" | "{" | "}")
            && matches!(next.kind, TokenKind::Word | TokenKind::Text)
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
        if text == ";" && error.help.is_none() && (next.kind == TokenKind::Word || next.text == "}") {
            // The statement that lacks its end is at fault, not the one after it.
            let last = self.previous().span.end as usize;
            error.span = Span::new(last - 1, last);
            if self.has_lost_its_end() {
                return Err(error.help("`//` starts a comment: whole division is `div(a, b)`"));
            }
            return Err(error.fix([Fix::adding(last, ";")]));
        }
        Err(error)
    }

    /// Whether the `;` that should follow the last token stands in a comment on its line.
    fn has_lost_its_end(&self) -> bool {
        let gap = self.source_at(Span { start: self.previous().span.end, end: self.peek(0).span.start });
        gap.lines().next().is_some_and(|rest| rest.trim_end().ends_with(';'))
    }

    pub fn expected(&self, what: &str) -> SourceError {
        let token = self.peek(0);
        let found = match token.kind {
            TokenKind::End => "the end of the file".to_string(),
            TokenKind::Text => "text".to_string(),
            _ if token.text.len() > limits::QUOTED_BYTES => {
                format!("`{}…`", &token.text[..limits::QUOTED_BYTES])
            }
            _ => format!("`{}`", token.text.escape_debug()),
        };
        let starts_statement =
            token.text == "if" && self.source_at(self.previous().span.to(token.span)).contains('\n');
        let hint = hints::for_stray_token(self.previous().text, token.text, self.peek(1).text);
        let error = SourceError::new(token.span, format!("expected {what}, found {found}"));
        let fix = hints::fix(Name { text: token.text, span: token.span });
        match hint {
            Some(hint) if !starts_statement => error.help(hint).fix(fix),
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

    /// What stands between double quotes. A backslash takes a quote or a backslash as it is.
    pub fn text(&mut self) -> Parsed<String> {
        if self.peek(0).kind != TokenKind::Text {
            return Err(self.expected("text in double quotes"));
        }
        let token = self.advance();
        let refuse = |message: &str| Err(SourceError::new(token.span, message));
        let mut text = String::new();
        let mut characters = token.text.trim_end_matches('\r')[1..].chars();
        while let Some(character) = characters.next() {
            match character {
                '"' => return Ok(text),
                '\\' => match characters.next() {
                    Some(escaped @ ('"' | '\\')) => text.push(escaped),
                    _ => return refuse("in text, a backslash stands only before `\"` or `\\`"),
                },
                _ if character.is_control() => return refuse("this text holds a control character"),
                _ => text.push(character),
            }
        }
        refuse("this text is not closed on its line")
    }

    pub fn semiring(&mut self) -> Parsed<Semiring> {
        let name = self.word("a semiring")?;
        Semiring::named(name.text).ok_or_else(|| {
            let names = Semiring::ALL.map(Semiring::name);
            let is_real = name.text.starts_with("float") || ["double", "f64"].contains(&name.text);
            SourceError::new(name.span, format!("unknown semiring `{}`", name.text))
                .help(if is_real {
                    "write `real`".to_string()
                } else {
                    format!("the semirings are {}", names.join(", "))
                })
                .fix(is_real.then(|| Fix::replacing(name.span, "real")))
                .suggest(name.text, names.into_iter().chain(["Matrix", "Vector"]))
        })
    }

    /// Items parted by commas up to a closing parenthesis, which a comma may precede.
    pub fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = Vec::new();
        while !self.accept(")") {
            items.push(item(self)?);
            if self.peek(0).text == "=" {
                let help =
                    "arguments go by position; sums by rows and columns are `reduceRows` and `reduceCols`";
                return Err(self.expected("`,` or `)`").help(help));
            }
            if self.peek(0).text != ")" && !self.accept(",") {
                return Err(self.expected("`,` or `)`"));
            }
        }
        Ok(items)
    }

    /// One or more items parted by commas.
    pub fn several<T>(&mut self, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.accept(",") {
            items.push(item(self)?);
        }
        Ok(items)
    }
}
