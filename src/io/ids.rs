//! Vertex ids: the ordered set that a size symbol stands for.

use std::num::NonZeroU32;

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;

#[derive(Clone, Debug)]
pub(crate) enum Ids {
    Range {
        first: u64,
        len: usize,
    },
    /// Ascending.
    Numbers(Vec<u64>),
    Names(Vec<String>),
}

/// The value of `text`, if it is the one usual spelling of a number below 2^63.
#[inline]
pub(super) fn plain_number(text: &str) -> Option<u64> {
    if !matches!(text.as_bytes(), [b'0'] | [b'1'..=b'9', ..]) || text.len() > 19 {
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
    if most / 8 > count {
        let mut all: Vec<u64> = numbers.collect();
        all.par_sort_unstable();
        all.dedup();
        all.shrink_to_fit();
        return all;
    }
    let mut occurs = vec![false; most as usize + 1];
    numbers.for_each(|number| occurs[number as usize] = true);
    (0..=most).filter(|&number| occurs[number as usize]).collect()
}

impl Ids {
    /// In numeric order if all are integers, and else in byte order. `numbers` are distinct and ascend.
    pub(super) fn sorted(numbers: Vec<u64>, mut names: Vec<String>) -> Ids {
        if names.is_empty() {
            return match numbers[..] {
                [first, .., last] if last - first + 1 == numbers.len() as u64 => {
                    Ids::Range { first, len: numbers.len() }
                }
                _ => Ids::Numbers(numbers),
            };
        }
        names.extend(numbers.iter().map(u64::to_string));
        names.par_sort_unstable();
        names.dedup();
        if names.iter().all(|name| name.parse::<i128>().is_ok()) {
            names.sort_by_cached_key(|name| name.parse::<i128>().ok());
        }
        Ids::Names(names)
    }

    /// Two ids that may be meant as one: `7` and `007`, `Bo` and `BO`, or two encodings of `é`.
    pub(super) fn twins(&self) -> Option<[&str; 2]> {
        let Ids::Names(names) = self else { return None };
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
            Ids::Range { len, .. } => *len,
            Ids::Numbers(numbers) => numbers.len(),
            Ids::Names(names) => names.len(),
        }
    }

    /// Whether every id is an integer in its usual spelling, which no reader takes for anything else.
    pub(super) fn are_integers(&self) -> bool {
        let Ids::Names(names) = self else { return true };
        names.iter().all(|name| name.parse::<i128>().is_ok_and(|number| number.to_string() == *name))
    }

    /// The id at `position`. A number is spelled into `buffer`.
    pub(super) fn text<'a>(&'a self, position: usize, buffer: &'a mut itoa::Buffer) -> &'a str {
        match self {
            Ids::Range { first, .. } => buffer.format(first + position as u64),
            Ids::Numbers(numbers) => buffer.format(numbers[position]),
            Ids::Names(names) => &names[position],
        }
    }

    pub(super) fn name(&self, position: usize) -> String {
        self.text(position, &mut itoa::Buffer::new()).to_string()
    }

    /// For a message: `1 to 34`.
    pub(super) fn describe(&self) -> String {
        match self {
            _ if self.len() == 0 => "there are none".to_string(),
            Ids::Range { .. } => format!("they are {} to {}", self.name(0), self.name(self.len() - 1)),
            _ => {
                let [first, last] = [0, self.len() - 1].map(|at| super::excerpt(&self.name(at)));
                format!("there are {}, from `{first}` to `{last}`", self.len())
            }
        }
    }
}

/// The position of each id.
pub(super) struct Index<'a> {
    ids: &'a Ids,
    /// By number, where numbers are dense enough for an array.
    table: Vec<Option<NonZeroU32>>,
    numbers: FxHashMap<u64, u32>,
    names: FxHashMap<&'a str, u32>,
}

impl<'a> Index<'a> {
    pub fn new(ids: &'a Ids) -> Index<'a> {
        let mut index =
            Index { ids, table: Vec::new(), numbers: FxHashMap::default(), names: FxHashMap::default() };
        match ids {
            Ids::Range { .. } => {}
            Ids::Numbers(numbers) => {
                match numbers.last().filter(|&&most| most / 16 <= numbers.len() as u64) {
                    Some(&most) => {
                        index.table.resize(most as usize + 1, None);
                        numbers
                            .iter()
                            .zip(1..)
                            .for_each(|(&number, next)| index.table[number as usize] = NonZeroU32::new(next));
                    }
                    None => index.numbers.extend(numbers.iter().copied().zip(0..)),
                }
            }
            Ids::Names(names) => {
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
            Ids::Range { first, len } => {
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
