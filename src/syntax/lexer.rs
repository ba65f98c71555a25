//! Text to tokens. A character that fits no token becomes one of its own, for the parser to refuse.

use crate::diagnostic::Span;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum TokenKind {
    Word,
    Number,
    Symbol,
    End,
}

#[derive(Clone, Copy)]
pub(super) struct Token<'a> {
    pub kind: TokenKind,
    pub text: &'a str,
    pub span: Span,
}

const PAIRS: [&str; 6] = ["->", "+=", "==", "!=", "<=", ">="];

/// The last token is always `End`.
pub(super) fn tokenize(source: &str) -> Vec<Token<'_>> {
    let mut tokens: Vec<Token> = Vec::new();
    let mut rest = source.trim_start();
    while let Some(first) = rest.chars().next() {
        if rest.starts_with("//") {
            rest = rest[rest.find('\n').unwrap_or(rest.len())..].trim_start();
            continue;
        }
        let (kind, len) = if first.is_ascii_alphabetic() {
            (TokenKind::Word, run_of(rest, |c| c.is_ascii_alphanumeric() || c == '_' || c == '\''))
        } else if first.is_ascii_digit() {
            (TokenKind::Number, number_length(rest))
        } else if PAIRS.iter().any(|pair| rest.starts_with(pair)) {
            (TokenKind::Symbol, 2)
        } else {
            (TokenKind::Symbol, first.len_utf8())
        };
        let start = source.len() - rest.len();
        tokens.push(Token { kind, text: &rest[..len], span: Span::new(start, start + len) });
        rest = rest[len..].trim_start();
    }
    let end = tokens.last().map_or(0, |token| token.span.end as usize);
    tokens.push(Token { kind: TokenKind::End, text: "", span: Span::new(end, end) });
    tokens
}

fn run_of(text: &str, belongs: impl Fn(char) -> bool) -> usize {
    text.find(|c| !belongs(c)).unwrap_or(text.len())
}

fn number_length(text: &str) -> usize {
    let digits = |from: usize| run_of(&text[from..], |c| c.is_ascii_digit());
    let mut len = digits(0);
    if text[len..].starts_with('.') {
        len += 1 + digits(len + 1);
    }
    if text[len..].starts_with(['e', 'E']) {
        let exponent = len + 1 + usize::from(text[len + 1..].starts_with(['+', '-']));
        if digits(exponent) > 0 {
            len = exponent + digits(exponent);
        }
    }
    len
}
