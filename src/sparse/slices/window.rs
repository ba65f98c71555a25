//! Consecutive rows, sorted by length into groups that are summed side by side.

use std::ops::Range;

use super::terms::{Places, finite_times};
use crate::semiring::{Ring, Semiring, Word, with_ring};
use crate::sparse::parallel::prefetch;
use crate::sparse::pattern::{Pattern, running_total};

/// Rows that are summed side by side: two additions of reals can start in a cycle, and each takes about four.
const LANES: usize = if cfg!(test) { 3 } else { 8 };

/// Rows that are sorted together. The more they are, the closer in length are those of a group.
pub(super) const WINDOW: usize = if cfg!(test) { 16 } else { 8192 };

/// Rows below this length are sorted by counting.
const LONG: usize = if cfg!(test) { 4 } else { 64 };

/// The shorter rows of a group are filled up with zeros. That may make it at most this many times as large.
const MOST_PADDING: usize = 2;

/// Terms from which it pays to ask for one [`AHEAD`] steps before it is added, since most are not in cache.
const FAR_TERMS: usize = if cfg!(test) { 12 } else { 1 << 19 };

/// About the steps that are taken while a term arrives from memory.
const AHEAD: usize = 8;

/// The places themselves are asked for this many entries ahead.
const STREAMED_AHEAD: usize = 512;

pub(super) struct Window {
    /// Rows that are far longer than the next, or are left over.
    alone: Groups<1>,
    together: Groups<LANES>,
}

/// Groups of `N` rows.
#[derive(Default)]
struct Groups<const N: usize> {
    groups: Vec<Group<N>>,
    /// For each group and each of its steps, the place of each row's term.
    places: Vec<[u32; N]>,
    /// In the same order, unless the terms need none.
    weights: Vec<[Word; N]>,
}

struct Group<const N: usize> {
    /// Counted from the first of the window.
    rows: [u16; N],
    steps: u32,
}

/// The rows that have entries, counted from the first of `rows`, longest first.
fn by_length(pattern: &Pattern, rows: Range<usize>) -> Vec<u16> {
    let class = |row: usize| LONG.saturating_sub(pattern.degree(row));
    let mut class_sizes = [0; LONG + 1];
    for row in rows.clone() {
        class_sizes[class(row)] += 1;
    }
    let mut cursors = running_total(class_sizes.into_iter());
    let mut order = vec![0; rows.len()];
    for (local, row) in rows.clone().enumerate() {
        order[cursors[class(row)]] = local as u16;
        cursors[class(row)] += 1;
    }
    let long_rows = &mut order[..class_sizes[0]];
    long_rows.sort_unstable_by_key(|&local| !pattern.degree(rows.start + usize::from(local)));
    order.truncate(rows.len() - class_sizes[LONG]);
    order
}

impl Window {
    pub fn new(pattern: &Pattern, rows: Range<usize>, places: &Places) -> Window {
        let length = |local: u16| pattern.degree(rows.start + usize::from(local));
        let order = by_length(pattern, rows.clone());
        let mut alone = Vec::new();
        let mut together = Vec::new();
        let mut left = &order[..];
        while let Some(&longest) = left.first() {
            let steps = length(longest);
            let is_even = |members: &&[u16; LANES]| {
                LANES * steps <= MOST_PADDING * members.iter().map(|&local| length(local)).sum::<usize>()
            };
            if let Some(&members) = left.first_chunk().filter(is_even) {
                together.push(Group { rows: members, steps: steps as u32 });
                left = &left[LANES..];
            } else {
                alone.push(Group { rows: [longest], steps: steps as u32 });
                left = &left[1..];
            }
        }
        Window {
            alone: Groups::new(alone, pattern, rows.start, places),
            together: Groups::new(together, pattern, rows.start, places),
        }
    }

    pub fn sum_rows(&self, ring: Semiring, terms: &[Word], sums: &mut [Word]) {
        sums.fill(ring.zero());
        with_ring!(ring, R => {
            self.alone.sum_rows::<R>(terms, sums);
            self.together.sum_rows::<R>(terms, sums);
        })
    }
}

impl<const N: usize> Groups<N> {
    fn new(groups: Vec<Group<N>>, pattern: &Pattern, first_row: usize, of_entries: &Places) -> Groups<N> {
        let steps = groups.iter().map(|group| group.steps as usize).sum();
        let mut places = vec![[of_entries.of_zero(); N]; steps];
        // Any finite weight leaves the term that is zero as it is.
        let mut weights = of_entries.weights_of_entries().map_or(Vec::new(), |all| vec![[all[0]; N]; steps]);
        let mut start = 0;
        for group in &groups {
            for (lane, &local) in group.rows.iter().enumerate() {
                let row = first_row + usize::from(local);
                of_entries.write_row(row, &mut places[start..].as_flattened_mut()[lane..], N);
                if let Some(all) = of_entries.weights_of_entries() {
                    for (step, &weight) in weights[start..].iter_mut().zip(&all[pattern.range(row)]) {
                        step[lane] = weight;
                    }
                }
            }
            start += group.steps as usize;
        }
        Groups { groups, places, weights }
    }

    fn sum_rows<R: Ring>(&self, terms: &[Word], sums: &mut [Word]) {
        let is_far = N > 1 && terms.len() >= FAR_TERMS;
        match (self.weights.is_empty(), is_far) {
            (true, false) => self.add_up::<R, false, false>(terms, sums),
            (true, true) => self.add_up::<R, false, true>(terms, sums),
            (false, false) => self.add_up::<R, true, false>(terms, sums),
            (false, true) => self.add_up::<R, true, true>(terms, sums),
        }
    }

    #[inline(never)]
    fn add_up<R: Ring, const IS_WEIGHTED: bool, const IS_FAR: bool>(
        &self,
        terms: &[Word],
        sums: &mut [Word],
    ) {
        let mut start = 0;
        for group in &self.groups {
            let steps = start..start + group.steps as usize;
            start = steps.end;
            let mut lanes = [R::unpack(R::ZERO); N];
            for (step, places) in steps.clone().zip(&self.places[steps]) {
                prefetch(places, STREAMED_AHEAD);
                if IS_FAR && let Some(upcoming) = self.places.get(step + AHEAD) {
                    for &place in upcoming {
                        prefetch(terms, place as usize);
                    }
                }
                for (at, lane) in lanes.iter_mut().enumerate() {
                    let term = terms[places[at] as usize];
                    let term =
                        if IS_WEIGHTED { finite_times::<R>(self.weights[step][at], term) } else { term };
                    *lane = R::plus(*lane, term);
                }
            }
            for (&row, lane) in group.rows.iter().zip(lanes) {
                sums[usize::from(row)] = R::pack(lane);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sparse::matrix::{Matrix, Values};

    #[test]
    fn a_hub_is_summed_alone_and_pads_no_other_row() {
        let offsets = vec![0, 1, 31, 33, 33, 35];
        let indices = [vec![7], (0..30).collect(), vec![1, 2], vec![3, 4]].concat();
        let matrix = Matrix::new(Semiring::Int, Pattern::new(30, offsets, indices), Values::Uniform(1));
        let places = Places::new(&matrix);
        let window = Window::new(&matrix.pattern, 0..5, &places);
        assert_eq!(window.alone.places.len(), 30);
        assert_eq!(window.together.places.len(), 2);

        let mut sums = [9; 5];
        let x: Vec<Word> = (0..30).collect();
        window.sum_rows(Semiring::Int, places.into_terms().of(Semiring::Int, &x), &mut sums);
        assert_eq!(sums, [7, 435, 3, 0, 7]);
    }
}
