//! A pointwise function of two matrices whose entries are all alike, as a union or a mask of graphs
//! is. It has only three results, so one merge of each row does it.

use std::sync::Arc;

use crate::semiring::{Semiring, Word};
use crate::sparse::parallel::Pieces;
use crate::sparse::pattern::Pattern;
use crate::sparse::rows::{self, Rows};
use crate::sparse::{Context, Fallible, Matrix};

/// The results are for an entry of neither pattern, of the first only, of the second only, and of both.
pub(super) fn merge(
    context: &Context,
    ring: Semiring,
    [a, b]: [&Arc<Pattern>; 2],
    results: [Word; 4],
    pieces: Pieces,
) -> Fallible<Matrix> {
    let is_kept = results.map(|word| word != results[0]);
    let kept = || results.into_iter().filter(|&word| word != results[0]);
    let weight = kept().next().filter(|&first| kept().all(|word| word == first));
    let within = [(a, 2), (b, 1)]
        .into_iter()
        .find(|&(_, only_other)| !is_kept[only_other])
        .map(|(pattern, _)| pattern);
    let matrix = rows::build(context, (ring, a.cols), pieces, within, |piece, out| {
        let most =
            [a, b].iter().map(|side| side.offsets[piece.end] - side.offsets[piece.start]).sum::<usize>();
        let (mut cols, mut cases, mut end) = (vec![0; most + 1], vec![0u8; most + 1], 0);
        let ends = piece.map(|row| {
            let (mut i, mut j, [a_end, b_end]) =
                (a.offsets[row], b.offsets[row], [a, b].map(|side| side.offsets[row + 1]));
            // One loop without inner branches, since most rows are too short for a branch to be learned.
            while (i < a_end) | (j < b_end) {
                let next = |side: &Pattern, at: usize, end: usize| {
                    side.indices[at.min(side.entries() - 1)] | u32::from(at >= end).wrapping_neg()
                };
                let (x, y) = (next(a, i, a_end), next(b, j, b_end));
                let case = usize::from(x <= y) | usize::from(y <= x) << 1;
                (cols[end], cases[end]) = (x.min(y), case as u8);
                (i, j, end) = (i + (case & 1), j + (case >> 1), end + usize::from(is_kept[case]));
            }
            end
        });
        let ends = ends.collect();
        cols.truncate(end);
        let words =
            cases[..if weight.is_some() { 0 } else { end }].iter().map(|&case| results[usize::from(case)]);
        *out = Rows::whole(ends, cols, weight.ok_or_else(|| words.collect()));
    })?;
    let is_mirrored = a.known_transpose().is_some_and(|transposed| Arc::ptr_eq(&transposed, b));
    if is_mirrored && is_kept[1] == is_kept[2] {
        matrix.pattern.transposed.set(None);
    }
    Ok(Matrix { background: results[0], ..matrix })
}
