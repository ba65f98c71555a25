//! The answers to requests about one document.

use lsp_types::{
    CompletionItem, CompletionItemKind, Documentation, Hover, HoverContents, InlayHint, InlayHintLabel,
    InlayHintTooltip, Location, MarkupContent, MarkupKind, Position, Range, TextEdit,
};

use super::document::Document;
use super::lines::Lines;
use super::workspace::Workspace;
use crate::{Description, NameKind, Remark, RemarkKind};

/// Prose in which only what stands in backticks is marked up, so that a comment cannot become a link or an image.
fn as_markdown(prose: &str) -> String {
    let mut markdown = String::new();
    for line in prose.lines() {
        let parts: Vec<&str> = line.split('`').collect();
        for (at, part) in parts.iter().enumerate() {
            if at % 2 == 1 && at + 1 < parts.len() && !part.is_empty() && !parts[at + 1].is_empty() {
                markdown += &format!("`{part}`");
                continue;
            }
            for character in part.chars() {
                markdown.extend("\\[]<>*_#!&|~".contains(character).then_some('\\'));
                markdown.push(character);
            }
        }
        markdown.push('\n');
    }
    markdown
}

pub fn hover(document: &Document, position: Position, takes_markdown: bool) -> Option<Hover> {
    let (span, Description { code, about, .. }) =
        document.analysis.describe(document.lines.offset(position))?;
    let content = if takes_markdown {
        MarkupContent {
            kind: MarkupKind::Markdown,
            value: format!("```graphalg\n{code}\n```\n{}", as_markdown(&about)),
        }
    } else {
        MarkupContent { kind: MarkupKind::PlainText, value: format!("{code}\n\n{about}") }
    };
    Some(Hover { contents: HoverContents::Markup(content), range: Some(document.lines.range(&span)) })
}

pub fn definition(workspace: &mut Workspace, document: &Document, position: Position) -> Option<Location> {
    let mention = document.mention_at(position)?;
    if document.is(&mention.file) {
        return Some(Location::new(document.uri.clone(), document.lines.range(&mention.definition)));
    }
    let range = Lines::new(mention.file.text().to_string()).range(&mention.definition);
    Some(Location::new(workspace.uri_of(&mention.file)?, range))
}

pub fn completions(document: &Document, position: Position) -> Vec<CompletionItem> {
    let item = |(rank, Description { kind, name, code, about }): (usize, Description)| CompletionItem {
        label: name,
        kind: Some(match kind {
            NameKind::Variable | NameKind::Result | NameKind::Expression => CompletionItemKind::VARIABLE,
            NameKind::Size => CompletionItemKind::TYPE_PARAMETER,
            NameKind::Function | NameKind::BuiltIn => CompletionItemKind::FUNCTION,
            NameKind::Import => CompletionItemKind::MODULE,
            NameKind::Keyword => CompletionItemKind::KEYWORD,
        }),
        detail: (!code.is_empty()).then_some(code),
        documentation: (!about.is_empty()).then_some(Documentation::String(about)),
        sort_text: Some(format!("{rank:06}")),
        ..Default::default()
    };
    document.analysis.completions(document.lines.offset(position)).into_iter().enumerate().map(item).collect()
}

/// `None` if it has errors of syntax, which the editor shows already.
pub fn formatting(document: &Document) -> Option<Vec<TextEdit>> {
    let old = document.lines.text();
    let new = document.source.formatted().ok()?;
    Some(Vec::from_iter((new != old).then(|| TextEdit::new(document.lines.range(&(0..old.len())), new))))
}

/// One hint at the end of each line that has remarks: their topics, with their text as its tooltip.
pub fn inlay_hints(document: &Document, range: Range) -> Vec<InlayHint> {
    let line_of = |remark: &Remark| {
        let span = remark.diagnostic().location().and_then(|place| place.span).unwrap_or_default();
        document.lines.position(span.start).line
    };
    let remarks: Vec<(u32, &Remark)> =
        document.remarks().iter().map(|remark| (line_of(remark), remark)).collect();
    let mut hints = Vec::new();
    for of_line in remarks.chunk_by(|(line, _), (next, _)| line == next) {
        let (line, _) = of_line[0];
        if (range.start.line..=range.end.line).contains(&line) {
            hints.push(hint(document.lines.end_of_line(line), of_line.iter().map(|&(_, remark)| remark)));
        }
    }
    hints
}

fn hint<'a>(position: Position, remarks: impl Iterator<Item = &'a Remark>) -> InlayHint {
    let mut labels = Vec::new();
    let mut sentences = Vec::new();
    for remark in remarks {
        let label = match remark.kind() {
            RemarkKind::Done | RemarkKind::Warning => remark.topic().to_string(),
            RemarkKind::Missed => format!("missed {}", remark.topic()),
        };
        sentences.push(format!("{label}: {}", remark.diagnostic().message()));
        sentences.extend(remark.diagnostic().help().iter().map(|help| format!("help: {help}")));
        if !labels.contains(&label) {
            labels.push(label);
        }
    }
    InlayHint {
        position,
        label: InlayHintLabel::String(labels.join(", ")),
        tooltip: Some(InlayHintTooltip::String(sentences.join("\n\n"))),
        padding_left: Some(true),
        padding_right: None,
        kind: None,
        text_edits: None,
        data: None,
    }
}

#[cfg(test)]
mod tests {
    use super::as_markdown;

    #[test]
    fn only_code_is_marked_up() {
        assert_eq!(as_markdown("of `a * b` or <b>"), "of `a * b` or \\<b\\>\n");
        assert_eq!(as_markdown("![x](y) ` open"), "\\!\\[x\\](y)  open\n");
    }
}
