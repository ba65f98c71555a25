//! From entries that have their positions to a matrix, in the directions that were asked for.

use super::options::ReadOptions;
use super::placed::Placed;
use super::reading::Reading;
use crate::diagnostic::{Setting, message};
use crate::semiring::Semiring;
use crate::sparse::{Matrix, Mirror, Triples, assemble};
use crate::text::counted;

/// The entries of one input, by position.
#[derive(Debug, Default)]
pub(super) struct Listing {
    pub one_way: Vec<Triples>,
    /// Those that their file calls undirected.
    pub both_ways: Vec<Triples>,
    /// Only one triangle of the matrix is stored, whatever the caller says about directions.
    pub is_half: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Direction {
    /// Each entry as it is listed.
    OneWay,
    BothWays,
    AsTheInputSays,
}

impl Direction {
    /// That of a square input.
    pub fn of(options: &ReadOptions) -> Direction {
        if options.undirected {
            Direction::BothWays
        } else if options.directed {
            Direction::OneWay
        } else {
            Direction::AsTheInputSays
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Assembled {
    pub matrix: Matrix,
    /// The entries that were added to an earlier one.
    repeats: usize,
    /// The edges that go both ways because the input says so, in words.
    mirrored: Option<&'static str>,
}

pub(super) fn has_entries(parts: &[Triples]) -> bool {
    parts.iter().any(|part| !part.positions.is_empty())
}

impl Listing {
    pub fn of(one_way: Triples) -> Listing {
        Listing { one_way: vec![one_way], ..Listing::default() }
    }

    pub fn of_placed(placed: Placed) -> Listing {
        match placed.mirror {
            Mirror::Undirected => Listing { both_ways: placed.parts, ..Listing::default() },
            mirror => {
                Listing { one_way: placed.parts, both_ways: Vec::new(), is_half: mirror == Mirror::Symmetric }
            }
        }
    }

    pub fn assemble(self, ring: Semiring, size: [usize; 2], direction: Direction) -> Assembled {
        let Listing { mut one_way, mut both_ways, is_half } = self;
        let assembled = |parts, mirror| {
            let (matrix, repeats) = assemble(ring, size, parts, mirror);
            Assembled { matrix, repeats, mirrored: None }
        };
        if is_half {
            return assembled(one_way, Mirror::Symmetric);
        }
        if direction != Direction::AsTheInputSays || !has_entries(&both_ways) {
            one_way.append(&mut both_ways);
            return assembled(
                one_way,
                if direction == Direction::BothWays { Mirror::Undirected } else { Mirror::None },
            );
        }
        let undirected = assembled(both_ways, Mirror::Undirected);
        if !has_entries(&one_way) {
            return Assembled { mirrored: Some("its edges"), ..undirected };
        }
        one_way.push(Triples::of(&undirected.matrix));
        let Assembled { matrix, repeats, .. } = assembled(one_way, Mirror::None);
        Assembled { matrix, repeats: undirected.repeats + repeats, mirrored: Some("some of its edges") }
    }
}

impl Assembled {
    /// A matrix that there is nothing to say about.
    pub fn of(matrix: Matrix) -> Assembled {
        Assembled { matrix, repeats: 0, mirrored: None }
    }

    /// Notes what the user should know about the `input` that it was made of.
    pub fn report(&self, input: &str, reading: &mut Reading) {
        if let Some(which) = self.mirrored {
            let start = format!("{input} calls {which} undirected, so they go both ways; ");
            reading.note(message![start, Setting::Directed, " reads them as they are listed"]);
        }
        if self.repeats > 0 {
            let repeats = counted(self.repeats, "repeated entry was", "repeated entries were");
            reading.note(format!("{input}: {repeats} combined with the addition of `{}`", self.matrix.ring));
        }
    }
}
