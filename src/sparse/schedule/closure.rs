//! `x += M * x` in a tropical semiring. Where no entry of `M` improves a value, or `M` has no cycle, the
//! loop has one fixpoint, which other orders of relaxing the edges reach sooner. If the loop has fewer
//! rounds than vertices, it is shown afterwards that those would have been enough.

use super::levels::Levels;
use super::unmet::Unmet;
use super::{acyclic, buckets, components, flood, may_converge, surely_converges};
use crate::semiring::{Ring, Word, with_ring};
use crate::sparse::list::List;
use crate::sparse::{Context, Matrix, Variant, Vector};

/// Delta-stepping is given up after this many steps for each round that the loop has.
const MOST_STEPS_PER_ROUND: u64 = 16;

pub(crate) fn closure(
    context: &Context,
    matrix: &Matrix,
    start: &Vector,
    trips: i64,
) -> Result<Vector, Unmet> {
    let ring = matrix.ring;
    debug_assert!(ring.is_tropical());
    let seeds = start.list_over_zero();
    if !matrix.is_over_zero() {
        return Err(Unmet::FullMatrix);
    }
    if seeds.words.iter().any(|&word| ring.is_unbounded(word)) {
        return Err(Unmet::InfiniteStart);
    }
    let improving = improving_weight(matrix);
    if let (Some(weight), Some(&first)) = (matrix.weight(), seeds.words.first())
        && improving.is_none()
        && seeds.words.iter().all(|&word| word == first)
    {
        return Ok(by_levels(context, matrix, weight, &seeds.indices, first, trips));
    }
    if !may_converge(trips, start.len) {
        return Err(Unmet::ShortLoop(trips));
    }
    let words = match improving {
        None => fixpoint(context, matrix, start, &seeds, trips).ok_or(Unmet::TooFewRounds(trips))?,
        Some(_) if matrix.has_unbounded_entry() => return Err(Unmet::InfiniteWeight),
        Some(weight) => {
            let words = acyclic::relax_in_order(&matrix.transposed().by_rows(), start, trips).map_err(
                |why| match why {
                    acyclic::Failure::Cycle => Unmet::ImprovingWeight(ring, weight),
                    acyclic::Failure::TooDeep => Unmet::TooFewRounds(trips),
                },
            )?;
            context.count(Variant::ClosedInTopologicalOrder);
            words
        }
    };
    Ok(Vector::from_words(ring, words))
}

/// The best weight of `matrix`, if that improves a value, as a negative length does.
pub(super) fn improving_weight(matrix: &Matrix) -> Option<Word> {
    let ring = matrix.ring;
    let best = matrix.extremes().into_iter().fold(ring.one(), |best, weight| ring.add(weight, best));
    (best != ring.one()).then_some(best)
}

/// The fixpoint where no weight improves a value, if the loop reaches it within `trips`.
fn fixpoint(
    context: &Context,
    matrix: &Matrix,
    start: &Vector,
    seeds: &List,
    trips: i64,
) -> Option<Vec<Word>> {
    let ring = matrix.ring;
    let is_sure = surely_converges(trips, start.len);
    let passes_values_on = matrix.weight() == Some(ring.one());
    if passes_values_on && matrix.pattern.is_known_symmetric() {
        context.count(Variant::ClosedByComponents);
        let mut words = start.words().into_owned();
        with_ring!(ring, R => components::share(&components::roots(&matrix.pattern), &mut words, R::add));
        let is_origin = |&(vertex, word): &(usize, Word)| words[vertex] == word;
        let origins =
            || seeds.entries().filter(is_origin).map(|(vertex, _)| vertex as u32).collect::<Vec<_>>();
        return (is_sure || components::spread_within(context, matrix, &origins(), trips)).then_some(words);
    }
    if passes_values_on && is_sure {
        return Some(flood::best_labels(context, matrix, start, seeds));
    }

    let edges = matrix.transposed().by_rows();
    let most_steps = if is_sure { u64::MAX } else { MOST_STEPS_PER_ROUND.saturating_mul(trips as u64) };
    let (words, steps) = with_ring!(ring, R => buckets::relax_all::<R>(context, &edges, seeds, most_steps))?;
    context.count(Variant::ClosedByBuckets);
    // A step carries a value along one edge, as a round does.
    let is_reached = is_sure || steps <= trips as u64 || is_reached_within(&edges, seeds, &words, trips);
    context.count(if is_reached { Variant::RoundsWereEnough } else { Variant::RoundsWereTooFew });
    is_reached.then_some(words)
}

/// Whether each of the final `words` comes from a seed along at most `trips` edges.
fn is_reached_within(edges: &Matrix, seeds: &List, words: &[Word], trips: i64) -> bool {
    let ring = edges.ring;
    let mut is_open: Vec<bool> = words.iter().map(|&word| word != ring.zero()).collect();
    let mut level: Vec<usize> =
        seeds.entries().filter(|&(vertex, word)| words[vertex] == word).map(|(vertex, _)| vertex).collect();
    for &vertex in &level {
        is_open[vertex] = false;
    }
    for _ in 0..trips {
        let mut next = Vec::new();
        for &from in &level {
            for (to, weight) in edges.row(from) {
                let to = to as usize;
                if is_open[to] && ring.mul(weight, words[from]) == words[to] {
                    is_open[to] = false;
                    next.push(to);
                }
            }
        }
        if next.is_empty() {
            break;
        }
        level = next;
    }
    !is_open.contains(&true)
}

/// With one weight and one value to start from, a vertex's value follows from its number of hops.
fn by_levels(
    context: &Context,
    matrix: &Matrix,
    weight: Word,
    seeds: &[u32],
    start: Word,
    trips: i64,
) -> Vector {
    let ring = matrix.ring;
    let mut levels = Levels::new(matrix, seeds);
    let mut values = vec![start];
    while values.len() as i64 <= trips && levels.advance() > 0 {
        values.push(ring.mul(weight, values[values.len() - 1]));
    }
    context.count(Variant::ClosedByLevels);
    levels.trace(context);
    levels.to_vector(ring, ring.zero(), &|level| values[level])
}
