//! The extent of each block, from the tokens alone, so that it is known in a program that is half typed.

use super::lexer::tokenize;
use crate::diagnostic::Span;

/// The stretches of `text` with which variables end. That of a function or a loop starts at its keyword, and a
/// loop's takes in its `until`. One that is not closed runs up to the next function.
pub(crate) fn blocks(text: &str) -> Vec<Span> {
    let tokens = tokenize(text, 0).tokens;
    let mut blocks = Vec::new();
    let mut open: Vec<u32> = Vec::new();
    let mut is_in_head = false;
    let mut is_in_until = false;
    for (token, next) in tokens.iter().zip(&tokens[1..]) {
        let Span { start, end } = token.span;
        if token.text == "func" {
            blocks.extend(open.drain(..).map(|opening| Span { start: opening, end: start }));
        }
        match token.text {
            "func" | "for" => {
                open.push(start);
                is_in_head = true;
                is_in_until = false;
            }
            "{" if is_in_head => is_in_head = false,
            "{" => open.push(start),
            "}" if next.text == "until" => is_in_until = true,
            "}" | ";" if token.text == "}" || is_in_until => {
                blocks.extend(open.pop().map(|opening| Span { start: opening, end: end - 1 }));
                is_in_until = false;
            }
            _ => {}
        }
    }
    blocks.extend(open.into_iter().map(|start| Span { start, end: text.len() as u32 }));
    blocks
}
