//! Vertex ids: the ordered set that a size symbol stands for.

use std::num::NonZeroU32;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use unicode_normalization::UnicodeNormalization;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum IdSet {
    Range {
        first: u64,
        len: usize,
    },
    /// Ascending.
    Numbers(Vec<u64>),
    Names(Vec<String>),
}

/// Numbers are looked up in an array, and not sorted or hashed, while one in this many occurs.
const DENSE_NUMBERS: u64 = 16;

/// The digits of the greatest number below 2^63.
const MOST_DIGITS: usize = 19;

/// The one id of the size 1.
impl Default for IdSet {
    fn default() -> IdSet {
        IdSet::Range { first: 1, len: 1 }
    }
}

/// The value of `text`, if it is the one usual spelling of a number below 2^63.
#[inline]
pub(super) fn plain_number(text: &str) -> Option<u64> {
    if !matches!(text.as_bytes(), [b'0'] | [b'1'..=b'9', ..]) || text.len() > MOST_DIGITS {
        return None;
    }
    let number = text
        .bytes()
        .try_fold(0, |number, byte| byte.is_ascii_digit().then(|| number * 10 + u64::from(byte - b'0')));
    number.filter(|&number| number < 1 << 63)
}

/// The distinct ones of `numbers`, ascending.
pub(super) fn distinct(numbers: impl Iterator<Item = u64> + Clone) -> Vec<u64> {
    let (count, most) = numbers.clone().fold((0, 0), |(count, most), number| (count + 1, number.max(most)));
    // The array has a byte for each number, and the list eight for each occurrence.
    if most / size_of::<u64>() as u64 > count {
        let mut all: Vec<u64> = numbers.collect();
        all.par_sort_unstable();
        all.dedup();
        all.shrink_to_fit();
        return all;
    }
    let mut occurs = vec![false; most as usize + 1];
    for number in numbers {
        occurs[number as usize] = true;
    }
    (0..=most).filter(|&number| occurs[number as usize]).collect()
}

impl IdSet {
    /// In numeric order if all are integers, and else in byte order. `numbers` are distinct and ascend.
    pub(super) fn sorted(numbers: Vec<u64>, mut names: Vec<String>) -> IdSet {
        if names.is_empty() {
            return match numbers[..] {
                [first, .., last] if last - first + 1 == numbers.len() as u64 => {
                    IdSet::Range { first, len: numbers.len() }
                }
                _ => IdSet::Numbers(numbers),
            };
        }
        names.extend(numbers.iter().map(u64::to_string));
        names.par_sort_unstable();
        names.dedup();
        if names.iter().all(|name| name.parse::<i128>().is_ok()) {
            names.sort_by_cached_key(|name| name.parse::<i128>().ok());
        }
        IdSet::Names(names)
    }

    /// These ids in this order, or one that occurs twice.
    pub fn in_order(names: Vec<String>) -> Result<IdSet, String> {
        let mut seen = FxHashSet::default();
        if let Some(repeated) = names.iter().find(|name| !seen.insert(name.as_str())) {
            return Err(repeated.clone());
        }
        let numbers: Option<Vec<u64>> = names.iter().map(|name| plain_number(name)).collect();
        Ok(match numbers {
            Some(numbers) if numbers.is_sorted() => IdSet::sorted(numbers, Vec::new()),
            _ => IdSet::Names(names),
        })
    }

    /// Whether both have the same ids in the same order, however they are stored.
    pub fn is_same(&self, other: &IdSet) -> bool {
        let mut own = itoa::Buffer::new();
        let mut others = itoa::Buffer::new();
        let is_same_at = |at| self.text(at, &mut own) == other.text(at, &mut others);
        std::ptr::eq(self, other)
            || self == other
            || (self.len() == other.len() && (0..self.len()).all(is_same_at))
    }

    /// Two ids that may be meant as one: `7` and `007`, `Bo` and `BO`, or two encodings of `é`.
    pub(super) fn twins(&self) -> Option<[&str; 2]> {
        let IdSet::Names(names) = self else { return None };
        let mut seen: FxHashMap<String, &str> = FxHashMap::default();
        names.iter().find_map(|name| {
            let plain = name.parse::<i128>().map_or_else(
                |_| name.nfkc().flat_map(char::to_lowercase).collect(),
                |number| number.to_string(),
            );
            Some([seen.insert(plain, name)?, name])
        })
    }

    pub fn len(&self) -> usize {
        match self {
            IdSet::Range { len, .. } => *len,
            IdSet::Numbers(numbers) => numbers.len(),
            IdSet::Names(names) => names.len(),
        }
    }

    /// Whether every id is an integer in its usual spelling, which no reader takes for anything else.
    pub(super) fn are_integers(&self) -> bool {
        let IdSet::Names(names) = self else { return true };
        names.iter().all(|name| name.parse::<i128>().is_ok_and(|number| number.to_string() == *name))
    }

    /// The id at `position`. A number is spelled into `buffer`.
    pub fn text<'a>(&'a self, position: usize, buffer: &'a mut itoa::Buffer) -> &'a str {
        match self {
            IdSet::Range { first, .. } => buffer.format(first + position as u64),
            IdSet::Numbers(numbers) => buffer.format(numbers[position]),
            IdSet::Names(names) => &names[position],
        }
    }

    pub fn name(&self, position: usize) -> String {
        self.text(position, &mut itoa::Buffer::new()).to_string()
    }

    /// For a message: `1 to 34`.
    pub(super) fn describe(&self) -> String {
        match self {
            _ if self.len() == 0 => "there are none".to_string(),
            IdSet::Range { .. } => format!("they are {} to {}", self.name(0), self.name(self.len() - 1)),
            _ => {
                let [first, last] = [0, self.len() - 1].map(|at| crate::text::excerpt(&self.name(at)));
                format!("there are {}, from `{first}` to `{last}`", self.len())
            }
        }
    }
}

/// The position of each id.
pub(super) struct Index<'a> {
    ids: &'a IdSet,
    /// By number, where numbers are dense enough for an array.
    table: Vec<Option<NonZeroU32>>,
    numbers: FxHashMap<u64, u32>,
    names: FxHashMap<&'a str, u32>,
}

impl<'a> Index<'a> {
    pub fn new(ids: &'a IdSet) -> Index<'a> {
        let mut index =
            Index { ids, table: Vec::new(), numbers: FxHashMap::default(), names: FxHashMap::default() };
        match ids {
            IdSet::Range { .. } => {}
            IdSet::Numbers(numbers) => {
                match numbers.last().filter(|&&most| most / DENSE_NUMBERS <= numbers.len() as u64) {
                    Some(&most) => {
                        index.table.resize(most as usize + 1, None);
                        for (&number, next) in numbers.iter().zip(1..) {
                            index.table[number as usize] = NonZeroU32::new(next);
                        }
                    }
                    None => index.numbers.extend(numbers.iter().copied().zip(0..)),
                }
            }
            IdSet::Names(names) => {
                for (name, position) in names.iter().zip(0..) {
                    match plain_number(name) {
                        Some(number) => index.numbers.insert(number, position),
                        None => index.names.insert(name, position),
                    };
                }
            }
        }
        index
    }

    #[inline]
    pub fn of_number(&self, number: u64) -> Option<u32> {
        match *self.ids {
            IdSet::Range { first, len } => {
                number.checked_sub(first).filter(|&at| at < len as u64).map(|at| at as u32)
            }
            _ if self.table.is_empty() => self.numbers.get(&number).copied(),
            _ => Some((*self.table.get(number as usize)?)?.get() - 1),
        }
    }

    pub fn of_text(&self, text: &str) -> Option<u32> {
        plain_number(text).map_or_else(|| self.names.get(text).copied(), |number| self.of_number(number))
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.names.keys().copied()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sorted(numbers: &[u64], names: &[&str]) -> Vec<String> {
        let ids = IdSet::sorted(numbers.to_vec(), names.iter().map(|name| name.to_string()).collect());
        (0..ids.len()).map(|at| ids.name(at)).collect()
    }

    #[test]
    fn only_the_usual_spelling_is_a_plain_number() {
        assert_eq!(plain_number("9223372036854775807"), Some(i64::MAX as u64));
        for other in ["", "007", "+7", "-7", "7.0", "9223372036854775808"] {
            assert_eq!(plain_number(other), None, "{other}");
        }
    }

    #[test]
    fn ids_are_ordered_as_numbers_only_if_all_are_integers() {
        assert_eq!(sorted(&[9, 10], &["-3"]), ["-3", "9", "10"]);
        assert_eq!(sorted(&[9, 10], &["b", "B"]), ["10", "9", "B", "b"]);
    }

    #[test]
    fn an_index_finds_dense_sparse_and_named_ids() {
        for last in [12, 1 << 60] {
            let ids = IdSet::sorted(vec![3, 5, last], Vec::new());
            let index = Index::new(&ids);
            assert_eq!([3, 4, last, last + 1].map(|id| index.of_number(id)), [Some(0), None, Some(2), None]);
        }
        let ids = IdSet::in_order(vec!["b".to_string(), "7".to_string()]).unwrap();
        assert_eq!(["7", "b", "07"].map(|id| Index::new(&ids).of_text(id)), [Some(1), Some(0), None]);
    }
}
