//! What an edge without a value counts as, and what the user is told about weights. Files and the
//! tables of a database share this.

use super::reading::Reading;
use super::undecided;
use crate::diagnostic::{Error, Message, Setting, message};
use crate::ir::Function;
use crate::semiring::{Semiring, Word};
use crate::text::{counted, excerpt};

/// Who says what an edge without a value counts as.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Authority {
    Nobody,
    /// A comment `// missing NAME = VALUE`.
    Program,
    Caller,
}

/// How the values of one parameter are read.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Weights {
    pub ring: Semiring,
    /// The value of an entry that is listed without one.
    pub missing: Word,
    pub authority: Authority,
    /// Where all entries are written out, 0 stands for no edge, even if that is not the semiring's zero.
    pub zero_is_no_edge: bool,
    /// The function looks at more than which entries there are.
    pub are_read: bool,
    /// A value that the semiring does not have, such as NaN or a word, is an error. If not, it counts as missing.
    pub are_checked: bool,
    /// They are kept for any semiring, in words that `undecided` explains.
    pub is_undecided: bool,
}

impl Weights {
    pub fn plain(ring: Semiring) -> Weights {
        Weights {
            ring,
            missing: ring.one(),
            authority: Authority::Nobody,
            zero_is_no_edge: false,
            are_read: true,
            are_checked: true,
            is_undecided: false,
        }
    }

    /// Those of the parameter at `position`. The program may have `declared` a value, and the caller `asked` for one.
    pub fn of(
        function: &Function,
        position: usize,
        declared: Option<&str>,
        asked: Option<&str>,
    ) -> Result<Weights, Error> {
        let name = &function.params[position];
        let ty = function.param_types()[position];
        let mut weights = Weights::plain(ty.ring);
        if !ty.is_matrix() {
            return Ok(weights);
        }
        weights.are_read = function.reads_values_of(position);
        weights.are_checked = weights.are_read;
        if let Some(text) = declared.filter(|_| ty.ring != Semiring::Bool) {
            let refuse = |why| Error::new(format!("in the comment `// missing {name} = {text}`, {why}"));
            weights.missing = ty.ring.parse(text).map_err(refuse)?;
            weights.authority = Authority::Program;
            weights.zero_is_no_edge = true;
        }
        weights.with_missing(asked, name)
    }

    /// These, where the caller may have `asked` for the value of edges without one in the parameter `name`.
    pub(super) fn with_missing(self, asked: Option<&str>, name: &str) -> Result<Weights, Error> {
        let Some(text) = asked else { return Ok(self) };
        let refuse =
            |why| Error::usage(message![Setting::Missing, format!(" must suit `{name}`, and {why}")]);
        let missing = if self.ring == Semiring::Bool {
            self.missing
        } else {
            self.ring.parse(text.trim()).map_err(refuse)?
        };
        Ok(Weights { missing, authority: Authority::Caller, ..self })
    }

    /// Those of a graph that is read before its programs are known.
    pub fn undecided(authority: Authority) -> Weights {
        Weights {
            missing: undecided::MISSING,
            authority,
            are_read: false,
            is_undecided: true,
            ..Weights::plain(Semiring::Real)
        }
    }

    /// The note on an input that has no values at all, if the user may not expect what that means.
    pub fn note_on_none(&self, input: &str) -> Option<Message> {
        if !self.ring.is_tropical() || !self.are_read || self.authority != Authority::Nobody {
            return None;
        }
        let start =
            format!("{input} has no weights, so each edge is 0, which is the one of `{}`; ", self.ring);
        Some(message![start, Setting::Missing, " gives them another value"])
    }

    /// The note on an input that has weights, if they make no difference.
    pub fn note_on_some(&self, input: &str) -> Option<Message> {
        (!self.are_read).then(|| format!("{input} has weights, which this program does not read").into())
    }
}

/// What the values of an input were like.
#[derive(Clone, Debug, Default)]
pub(super) struct Tally {
    /// Some entry was listed with a value.
    pub has_values: bool,
    /// Some value is neither 0 nor 1.
    pub has_weights: bool,
    /// The line of the first entry that could have had a value, and has none.
    pub first_missing: Option<usize>,
    /// Entries that are listed with the value 0 and read as `true`.
    pub zero_weights: usize,
    /// A matrix that is written out in full has zeros that are read as edges.
    pub has_zero_edges: bool,
    /// The numeric attributes of an input in which no value was found.
    pub unchosen: Vec<String>,
}

impl Tally {
    /// Adds that of later lines, which were counted from `lines_before`.
    pub fn add(&mut self, later: Tally, lines_before: usize) {
        self.has_values |= later.has_values;
        self.has_weights |= later.has_weights;
        self.first_missing = self.first_missing.or(later.first_missing.map(|line| lines_before + line));
        self.zero_weights += later.zero_weights;
        self.has_zero_edges |= later.has_zero_edges;
    }

    /// Notes that the edges of `input` have no weights, or have some in vain, where that may surprise.
    pub fn report_weights(&self, weights: Weights, input: &str, reading: &mut Reading) {
        let note = if self.has_values {
            weights.note_on_some(input).filter(|_| self.has_weights)
        } else if weights.are_read && !self.unchosen.is_empty() {
            let names: Vec<String> =
                self.unchosen.iter().map(|name| format!("`{}`", excerpt(name))).collect();
            let value = weights.ring.show(weights.missing);
            let start = format!(
                "{input} has no weights, so each edge is {value}; it has numbers in {}",
                names.join(", ")
            );
            Some(message![start, ", and ", Setting::Columns, " chooses one as the weight"])
        } else {
            weights.note_on_none(input)
        };
        if let Some(note) = note {
            reading.note(note);
        }
    }

    /// Notes the absent values and the zeros of `input`, which was read from `origin`.
    pub fn report_values(&self, weights: Weights, input: &str, origin: &str, reading: &mut Reading) {
        let ring = weights.ring;
        if let Some(line) = self.first_missing
            && self.has_values
            && ring != Semiring::Bool
            && weights.authority != Authority::Caller
        {
            let value = if weights.missing == ring.one() {
                "the semiring's one".to_string()
            } else {
                ring.show(weights.missing)
            };
            reading.note_at(
                origin,
                line,
                format!("this value is missing, and like any other such is read as {value}"),
            );
        }
        if self.zero_weights > 0 {
            let edges = counted(self.zero_weights, "edge has", "edges have");
            reading.note(format!("{input}: {edges} weight 0, and as `bool` a listed edge is true"));
        }
        if self.has_zero_edges {
            let none = ring.show(ring.zero());
            reading.note(format!("{input}: as `{ring}` each 0 is an edge, and only `{none}` is none"));
        }
    }
}
