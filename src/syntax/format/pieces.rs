//! Tokens with all that their layout depends on: what each is for, and the comments around it.

use crate::diagnostic::Span;
use crate::syntax::ast::Infix;
use crate::syntax::lexer::{Lexed, Token, TokenKind, tokenize};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    /// The start of a binary operator that binds so tightly.
    Infix(u8),
    /// The rest of a pointwise operator.
    WithinInfix,
    /// `(` or `[`.
    Opening,
    Closing,
    /// The brackets of a type or a mask, within which a line does not end.
    OpeningAngle,
    ClosingAngle,
    /// A sign, or `!`.
    Prefix,
    /// A word that an expression follows, such as `return`.
    Keyword,
    Other(TokenKind),
}

/// A comment on a line of its own.
#[derive(Clone)]
pub(super) struct OwnLine<'a> {
    pub text: &'a str,
    pub follows_blank_line: bool,
}

pub(super) struct Piece<'a> {
    pub text: &'a str,
    pub role: Role,
    pub has_space_before: bool,
    /// It is the `else` or the `until` after a block.
    pub continues_block: bool,
    /// A blank line parts it from the token or the comment before it.
    pub follows_blank_line: bool,
    pub leading: Vec<OwnLine<'a>>,
    /// The comment that ends its line.
    pub trailing: Option<&'a str>,
}

pub(super) struct Pieces<'a> {
    pub all: Vec<Piece<'a>>,
    pub last_comments: Vec<OwnLine<'a>>,
}

/// The pieces of a program that has no syntax errors, and these `infixes`.
pub(super) fn of<'a>(source: &'a str, infixes: &[Infix]) -> Pieces<'a> {
    let Lexed { tokens, comments } = tokenize(source, 0);
    let mut comments = comments.into_iter().peekable();
    let mut all: Vec<Piece> = Vec::new();
    let mut leading = Vec::new();
    let mut end = 0;
    let line_ends = |from: u32, to: u32| source[Span { start: from, end: to }.range()].matches('\n').count();
    for (at, token) in tokens.iter().enumerate() {
        let is_end = token.kind == TokenKind::End;
        while let Some(comment) = comments.next_if(|comment| is_end || comment.span.start < token.span.start)
        {
            let text = comment.text.trim_end();
            match (all.last_mut(), line_ends(end, comment.span.start)) {
                (Some(previous), 0) => previous.trailing = Some(text),
                (_, count) => leading.push(OwnLine { text, follows_blank_line: count > 1 }),
            }
            end = comment.span.end;
        }
        if is_end {
            break;
        }
        let previous = all.last().map_or("", |piece| piece.text);
        let next = tokens[at + 1].text;
        let is_else = token.text == "else" && matches!(next, "{" | "if");
        let piece = Piece {
            text: token.text,
            role: role(token, all.last(), infixes),
            has_space_before: false,
            continues_block: previous == "}" && (token.text == "until" || is_else),
            follows_blank_line: line_ends(end, token.span.start) > 1,
            leading: std::mem::take(&mut leading),
            trailing: None,
        };
        push(&mut all, piece);
        end = token.span.end;
    }
    space_out(&mut all);
    Pieces { all, last_comments: leading }
}

fn role(token: &Token, previous: Option<&Piece>, infixes: &[Infix]) -> Role {
    let nearest = infixes.get(infixes.partition_point(|infix| infix.span.end <= token.span.start));
    if let Some(infix) = nearest.filter(|infix| infix.span.start <= token.span.start) {
        let is_first = infix.span.start == token.span.start;
        return if is_first { Role::Infix(infix.binding) } else { Role::WithinInfix };
    }
    // Anywhere else, `if` is a name.
    let starts_statement =
        previous.is_some_and(|previous| matches!(previous.text, ";" | "{" | "}") || previous.continues_block);
    match token.text {
        "(" | "[" => Role::Opening,
        ")" | "]" => Role::Closing,
        "<" => Role::OpeningAngle,
        ">" | ">=" => Role::ClosingAngle,
        "-" | "+" | "!" => Role::Prefix,
        "return" | "in" | "until" => Role::Keyword,
        "if" if starts_statement => Role::Keyword,
        _ => Role::Other(token.kind),
    }
}

fn push<'a>(all: &mut Vec<Piece<'a>>, piece: Piece<'a>) {
    let is_bare_comma =
        |last: &mut Piece| last.text == "," && last.leading.is_empty() && last.trailing.is_none();
    if piece.text == ")" {
        all.pop_if(is_bare_comma);
    }
    if piece.role != Role::ClosingAngle || piece.text != ">=" {
        all.push(piece);
        return;
    }
    // Without a space, the end of a mask or a type and the `=` after it were one token.
    let role = Role::Other(TokenKind::Symbol);
    let equals = Piece { text: "=", role, leading: Vec::new(), follows_blank_line: false, ..piece };
    all.push(Piece { text: ">", ..piece });
    all.push(equals);
}

fn space_out(all: &mut [Piece]) {
    let mut open_braces = 0;
    for at in 1..all.len() {
        match all[at].text {
            "{" => open_braces += 1,
            "}" => open_braces -= 1,
            _ => {}
        }
        all[at].has_space_before = has_space_between(&all[at - 1], &all[at], open_braces == 0);
    }
}

fn has_space_between(left: &Piece, right: &Piece, is_in_head: bool) -> bool {
    match (left.role, right.role) {
        (_, Role::WithinInfix | Role::Closing | Role::OpeningAngle | Role::ClosingAngle) => false,
        (Role::Infix(_) | Role::WithinInfix, _) | (_, Role::Infix(_)) => true,
        (Role::Opening | Role::OpeningAngle | Role::Prefix, _) => false,
        _ => match (left.text, right.text) {
            (",", _) => true,
            // `1.T` would start with the number `1.`.
            (_, ".") => left.text.bytes().all(|byte| byte.is_ascii_digit()),
            (".", _) | (_, "," | ";" | ":" | "[") => false,
            (":", _) => is_in_head,
            (_, "(") => !matches!(left.role, Role::Other(TokenKind::Word) | Role::ClosingAngle),
            _ => true,
        },
    }
}
