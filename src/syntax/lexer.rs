//! Text to tokens. A character that fits no token becomes one of its own, for the parser to refuse.

use super::ast::Comment;
use crate::diagnostic::Span;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum TokenKind {
    Word,
    Number,
    /// With its quotes. One that is not closed ends with its line.
    Text,
    Symbol,
    End,
}

#[derive(Clone, Copy)]
pub(super) struct Token<'a> {
    pub kind: TokenKind,
    pub text: &'a str,
    pub span: Span,
}

const PAIRS: [&str; 7] = ["->", "+=", "-=", "==", "!=", "<=", ">="];

pub(super) struct Lexed<'a> {
    /// The last is always `End`.
    pub tokens: Vec<Token<'a>>,
    pub comments: Vec<Comment<'a>>,
}

/// The spans count from `origin`.
pub(super) fn tokenize(source: &str, origin: usize) -> Lexed<'_> {
    let mut tokens: Vec<Token> = Vec::new();
    let mut comments = Vec::new();
    let mut open_braces = 0usize;
    let mut rest = source.trim_start();
    while let Some(first) = rest.chars().next() {
        let is_comment = rest.starts_with("//");
        let (kind, len) =
            if is_comment { (TokenKind::Text, run_of(rest, |c| c != '\n')) } else { next_token(rest, first) };
        let start = origin + source.len() - rest.len();
        let span = Span::new(start, start + len);
        let text = &rest[..len];
        match text {
            "{" => open_braces += 1,
            "}" => open_braces = open_braces.saturating_sub(1),
            _ => {}
        }
        if is_comment {
            comments.push(Comment { text, span, is_in_function: open_braces > 0 });
        } else {
            tokens.push(Token { kind, text, span });
        }
        rest = rest[len..].trim_start();
    }
    let end = tokens.last().map_or(origin, |token| token.span.end as usize);
    tokens.push(Token { kind: TokenKind::End, text: "", span: Span::new(end, end) });
    Lexed { tokens, comments }
}

/// The kind and the length of the token that `text` starts with.
fn next_token(text: &str, first: char) -> (TokenKind, usize) {
    if first.is_ascii_alphabetic() {
        (TokenKind::Word, run_of(text, |c| c.is_ascii_alphanumeric() || c == '_' || c == '\''))
    } else if first.is_ascii_digit() {
        (TokenKind::Number, number_length(text))
    } else if first == '"' {
        (TokenKind::Text, crate::text::quoted_start(text).len())
    } else if PAIRS.iter().any(|pair| text.starts_with(pair)) {
        (TokenKind::Symbol, 2)
    } else {
        (TokenKind::Symbol, first.len_utf8())
    }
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
