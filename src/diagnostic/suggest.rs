//! Offers the name that a misspelled one was meant to be.

/// A name may have one slip for so many of its letters, up to [`MOST_SLIPS`].
const LETTERS_PER_SLIP: usize = 3;
const MOST_SLIPS: usize = 4;

/// The ids of a large graph are candidates too, and a hint must not take long.
const MOST_CANDIDATES: usize = 100_000;

pub(crate) fn did_you_mean<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<String> {
    nearest(name, &mut candidates.into_iter()).map(|nearest| format!("did you mean `{nearest}`?"))
}

pub(super) fn nearest<'a>(name: &str, candidates: &mut dyn Iterator<Item = &'a str>) -> Option<&'a str> {
    let lowercase = name.to_lowercase();
    let most = if name.len() < 2 { 0 } else { (name.len() / LETTERS_PER_SLIP).clamp(1, MOST_SLIPS) };
    let candidates = candidates.filter(|other| other.len().abs_diff(name.len()) <= most);
    let distance = |other: &str| strsim::osa_distance(&lowercase, &other.to_lowercase());
    let (distance, nearest) = candidates.take(MOST_CANDIDATES).map(|other| (distance(other), other)).min()?;
    // In a name this short, a letter more or less makes another word: `min` is no slip for `in`.
    let is_other_word = name.len().min(nearest.len()) < LETTERS_PER_SLIP && name.len() != nearest.len();
    (distance <= most && !is_other_word).then_some(nearest)
}
