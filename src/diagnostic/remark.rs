//! What the compiler did at a place in a program, or nearly did.

use std::fmt::{self, Write};

use rustc_hash::FxHashSet;

use super::report::Diagnostic;
use super::source::Source;
use super::span::Span;
use crate::text::printable;

/// The most characters of a source line that a remark shows.
const SHOWN_CHARACTERS: usize = 120;

/// Whether a remark is good news.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum RemarkKind {
    /// An optimization was made.
    Done,
    /// One was nearly made, and the remark says why not.
    Missed,
    /// The plan is quadratic in a size, however sparse the inputs are.
    Warning,
}

impl RemarkKind {
    /// `done`, `missed` or `warning`.
    pub fn name(self) -> &'static str {
        match self {
            RemarkKind::Done => "done",
            RemarkKind::Missed => "missed",
            RemarkKind::Warning => "warning",
        }
    }
}

/// What the compiler did at a place in a program, or nearly did. It displays as the commands print it.
/// Its wording may change from one release to the next.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Remark {
    kind: RemarkKind,
    topic: &'static str,
    is_of_run: bool,
    diagnostic: Diagnostic,
    /// In the compiled program, whose imports follow its own text.
    pub(crate) span: Span,
}

impl Remark {
    /// All that [`Self::topic`] can be.
    pub const TOPICS: &[&str] = &[
        "delta",
        "dense",
        "egraph",
        "facts",
        "few-rows",
        "fixpoint",
        "fusion",
        "incremental",
        "joins",
        "licm",
        "masks",
        "quadratic",
        "rows",
        "schedules",
        "streaming",
        "survivors",
        "unroll",
    ];

    /// Whether it is good news.
    pub fn kind(&self) -> RemarkKind {
        self.kind
    }

    /// The pass or the mechanism that it is about, such as `schedules`.
    pub fn topic(&self) -> &'static str {
        self.topic
    }

    /// Whether it tells what happened in a run, and not what was planned.
    pub fn is_of_run(&self) -> bool {
        self.is_of_run
    }

    /// Its place, its message, and what would help.
    pub fn diagnostic(&self) -> &Diagnostic {
        &self.diagnostic
    }
}

impl fmt::Display for Remark {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let place = self.diagnostic.location().expect("a remark has a place");
        let label = if self.kind == RemarkKind::Done { "remark" } else { self.kind.name() };
        let name = printable(&place.name);
        let column = place.column.unwrap_or(1);
        writeln!(
            f,
            "{name}:{}:{column}: {label}: {} [{}]",
            place.line,
            self.diagnostic.message(),
            self.topic
        )?;

        write!(f, "{:5} | ", place.line)?;
        for character in self.diagnostic.source_line().trim().chars().take(SHOWN_CHARACTERS) {
            f.write_char(if character.is_control() { ' ' } else { character })?;
        }
        for help in self.diagnostic.help() {
            write!(f, "\n      = help: {help}")?;
        }
        Ok(())
    }
}

/// The remarks on one program so far. By default they are not wanted, and none is kept.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Remarks {
    source: Option<Source>,
    /// Those that are added from now on tell of a run.
    pub are_of_run: bool,
    all: Vec<Remark>,
}

impl Remarks {
    pub fn on(source: &Source) -> Remarks {
        Remarks { source: Some(source.clone()), ..Remarks::default() }
    }

    /// The program, if remarks on it are wanted.
    pub fn source(&self) -> Option<&Source> {
        self.source.as_ref()
    }

    pub fn are_wanted(&self) -> bool {
        self.source.is_some()
    }

    pub fn done(&mut self, span: Span, topic: &'static str, message: &str) {
        self.add(RemarkKind::Done, span, topic, message, None);
    }

    pub fn missed(&mut self, span: Span, topic: &'static str, message: &str, help: Option<&str>) {
        self.add(RemarkKind::Missed, span, topic, message, help);
    }

    pub fn add(
        &mut self,
        kind: RemarkKind,
        span: Span,
        topic: &'static str,
        message: &str,
        help: Option<&str>,
    ) {
        debug_assert!(Remark::TOPICS.contains(&topic), "`{topic}` is not listed");
        let Some(source) = &self.source else { return };
        let mut diagnostic = match kind {
            RemarkKind::Done | RemarkKind::Missed => Diagnostic::note(message),
            RemarkKind::Warning => Diagnostic::warning(message),
        };
        if let Some(help) = help {
            diagnostic.add_help(help.into());
        }
        let diagnostic = diagnostic.in_program(source, span);
        self.all.push(Remark { kind, topic, is_of_run: self.are_of_run, diagnostic, span });
    }

    /// `line 7`, with its file if that is an imported one.
    pub fn line(&self, span: Span) -> String {
        let Some(source) = &self.source else { return String::new() };
        match source.line_of(span) {
            (file, line) if file.name() == source.name() => format!("line {line}"),
            (file, line) => format!("line {line} of {}", printable(file.name())),
        }
    }

    /// Drops the misses of `topic` wherever something of the topics `mending` was done.
    pub fn drop_mended(&mut self, topic: &str, mending: &[&str]) {
        let mends = |remark: &&Remark| remark.kind == RemarkKind::Done && mending.contains(&remark.topic);
        let mended: FxHashSet<Span> = self.all.iter().filter(mends).map(|remark| remark.span).collect();
        let is_miss = |remark: &Remark| remark.kind == RemarkKind::Missed && remark.topic == topic;
        self.all.retain(|remark| !(is_miss(remark) && mended.contains(&remark.span)));
    }

    /// In order of their places. No line says anything twice.
    pub fn finish(mut self) -> Vec<Remark> {
        let Some(source) = self.source else { return Vec::new() };
        self.all.sort_by_key(|remark| remark.span.start);
        let is_one_line = |a: &Remark, b: &Remark| source.are_on_one_line(a.span, b.span);
        let mut kept = Vec::new();
        for line in self.all.chunk_by_mut(is_one_line) {
            line.sort_by_key(|remark| remark.is_of_run);
            let mut said = FxHashSet::default();
            kept.extend(line.iter().filter(|remark| said.insert(remark.diagnostic.message())).cloned());
        }
        kept
    }
}
