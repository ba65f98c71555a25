//! Vertex ids: the ordered set that a size symbol stands for.

use std::fmt;
use std::hash::BuildHasher;

use rayon::prelude::*;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use unicode_normalization::UnicodeNormalization;

use super::id_type::IdType;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct IdSet {
    list: List,
    /// The type that their inputs gave them, if any did.
    pub stated_type: Option<IdType>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum List {
    Range {
        first: u64,
        len: usize,
    },
    /// Ascending.
    Numbers(Vec<u64>),
    Names(Names),
}

/// Texts, end to end.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Names {
    text: String,
    /// Where each starts, and where the last ends.
    starts: Vec<usize>,
}

impl Names {
    fn new<'a>(names: impl ExactSizeIterator<Item = &'a str> + Clone) -> Names {
        let mut text = String::with_capacity(names.clone().map(str::len).sum());
        let mut starts = Vec::with_capacity(names.len() + 1);
        starts.push(0);
        for name in names {
            text += name;
            starts.push(text.len());
        }
        Names { text, starts }
    }

    fn len(&self) -> usize {
        self.starts.len() - 1
    }

    fn get(&self, position: usize) -> &str {
        &self.text[self.starts[position]..self.starts[position + 1]]
    }

    fn iter(&self) -> impl Iterator<Item = &str> {
        (0..self.len()).map(|position| self.get(position))
    }
}

#[derive(Clone, Copy)]
pub(super) enum Id<'a> {
    /// Below 2^63.
    Number(u64),
    Name(&'a str),
}

impl<'a> Id<'a> {
    pub fn as_name(self) -> Option<&'a str> {
        match self {
            Id::Number(_) => None,
            Id::Name(name) => Some(name),
        }
    }
}

impl fmt::Display for Id<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Id::Number(number) => number.fmt(f),
            Id::Name(name) => name.fmt(f),
        }
    }
}

/// The digits of the greatest number below 2^63.
const MOST_DIGITS: usize = 19;

/// The one id of the size 1.
impl Default for IdSet {
    fn default() -> IdSet {
        IdSet::range(1, 1)
    }
}

/// The value of `text`, if it is the one usual spelling of a number below 2^63.
#[inline]
pub(super) fn plain_number(text: &str) -> Option<u64> {
    if !matches!(text.as_bytes(), [b'0'] | [b'1'..=b'9', ..]) || text.len() > MOST_DIGITS {
        return None;
    }
    let mut number = 0;
    let mut digits = text.as_bytes();
    if let Some((&eight, rest)) = digits.split_first_chunk() {
        number = eight_digits(eight)?;
        digits = rest;
    }
    for &byte in digits {
        if !byte.is_ascii_digit() {
            return None;
        }
        number = number * 10 + u64::from(byte - b'0');
    }
    (number < 1 << 63).then_some(number)
}

/// The number that these bytes spell, if all are digits.
#[inline]
fn eight_digits(bytes: [u8; 8]) -> Option<u64> {
    let (number, len) = leading_digits(bytes);
    (len == bytes.len()).then_some(number)
}

/// The value of the digits that start `bytes`, and how many they are.
#[inline]
pub(super) fn leading_digits(bytes: [u8; 8]) -> (u64, usize) {
    let digits = u64::from_le_bytes(bytes) ^ 0x3030_3030_3030_3030;
    let len = non_digits(digits).trailing_zeros() / u8::BITS;
    (join_digits(digits.unbounded_shl(u64::BITS - len * u8::BITS)), len as usize)
}

/// Of eight bytes, each less `'0'`, the top bit of the first that is no digit, and perhaps of later ones.
#[inline]
fn non_digits(digits: u64) -> u64 {
    (digits | digits.wrapping_add(0x7676_7676_7676_7676)) & 0x8080_8080_8080_8080
}

/// The number of eight digits, the first in the lowest byte. Neighbours, then pairs and then fours
/// are joined by one multiplication each.
#[inline]
fn join_digits(digits: u64) -> u64 {
    let pairs = digits.wrapping_mul(10 << 8 | 1) >> 8 & 0x00ff_00ff_00ff_00ff;
    let fours = pairs.wrapping_mul(100 << 16 | 1) >> 16 & 0x0000_ffff_0000_ffff;
    fours.wrapping_mul(10_000 << 32 | 1) >> 32
}

/// The distinct ones of `names` in byte order. Most comparisons are settled by eight bytes that are
/// kept beside each name, from after the start that all share.
fn in_byte_order(names: Vec<&str>) -> Vec<(u64, &str)> {
    let mut shared = names.first().map_or(&[][..], |first| first.as_bytes());
    for name in &names {
        shared = &shared[..shared.iter().zip(name.bytes()).take_while(|&(&a, b)| a == b).count()];
    }
    let rank = |name: &str| {
        let mut bytes = [0; 8];
        for (byte, &own) in bytes.iter_mut().zip(&name.as_bytes()[shared.len()..]) {
            *byte = own;
        }
        u64::from_be_bytes(bytes)
    };
    let mut ranked: Vec<(u64, &str)> = names.into_iter().map(|name| (rank(name), name)).collect();
    ranked.par_sort_unstable();
    ranked.dedup();
    ranked
}

/// What is left of an id without its case, its leading zeros and the encoding of its accents.
fn folded(name: &str) -> String {
    match name.parse::<i128>() {
        Ok(number) => number.to_string(),
        Err(_) if name.is_ascii() => name.to_ascii_lowercase(),
        Err(_) => name.nfkc().flat_map(char::to_lowercase).collect(),
    }
}

impl IdSet {
    fn of(list: List) -> IdSet {
        IdSet { list, stated_type: None }
    }

    pub fn range(first: u64, len: usize) -> IdSet {
        IdSet::of(List::Range { first, len })
    }

    pub(super) fn is_range(&self) -> bool {
        matches!(self.list, List::Range { .. })
    }

    pub fn with_type(self, stated_type: Option<IdType>) -> IdSet {
        IdSet { stated_type, ..self }
    }

    /// The distinct ones of `ids`: in numeric order if all are integers, and else in byte order.
    pub(super) fn sorted<'a>(ids: impl Iterator<Item = Id<'a>>) -> IdSet {
        let mut numbers = Vec::new();
        let mut names = Vec::new();
        for id in ids {
            match id {
                Id::Number(number) => numbers.push(number),
                Id::Name(name) => names.push(name),
            }
        }
        if names.is_empty() {
            numbers.par_sort_unstable();
            numbers.dedup();
            return IdSet::of_ascending(numbers);
        }
        let spelled: Vec<String> = numbers.iter().map(u64::to_string).collect();
        let mut names: Vec<&str> = names;
        names.extend(spelled.iter().map(String::as_str));
        let mut ranked = in_byte_order(names);
        if ranked.iter().all(|(_, name)| name.parse::<i128>().is_ok()) {
            ranked.sort_by_cached_key(|(_, name)| name.parse::<i128>().ok());
        }
        IdSet::of(List::Names(Names::new(ranked.iter().map(|&(_, name)| name))))
    }

    fn of_ascending(mut numbers: Vec<u64>) -> IdSet {
        numbers.shrink_to_fit();
        match numbers[..] {
            [first, .., last] if last - first + 1 == numbers.len() as u64 => {
                IdSet::range(first, numbers.len())
            }
            _ => IdSet::of(List::Numbers(numbers)),
        }
    }

    /// These ids in this order, or one that occurs twice.
    pub fn in_order(names: Vec<String>) -> Result<IdSet, String> {
        let mut seen = FxHashSet::default();
        if let Some(repeated) = names.iter().find(|name| !seen.insert(name.as_str())) {
            return Err(repeated.clone());
        }
        let numbers: Option<Vec<u64>> = names.iter().map(|name| plain_number(name)).collect();
        Ok(match numbers {
            Some(numbers) if numbers.is_sorted() => IdSet::of_ascending(numbers),
            _ => IdSet::of(List::Names(Names::new(names.iter().map(String::as_str)))),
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
        let List::Names(names) = &self.list else { return None };
        let is_plain = names.text.is_ascii() && !names.text.bytes().any(|byte| byte.is_ascii_uppercase());
        if is_plain && !names.iter().any(|name| name.starts_with(['0', '+', '-'])) {
            return None;
        }
        let hashed = |(position, name)| (FxBuildHasher.hash_one(folded(name)), position);
        let mut hashes: Vec<(u64, usize)> = names.iter().enumerate().map(hashed).collect();
        hashes.sort_unstable();
        let alike =
            hashes.windows(2).filter(|pair| pair[0].0 == pair[1].0).map(|pair| [pair[0].1, pair[1].1]);
        let twins = alike.filter(|&[a, b]| folded(names.get(a)) == folded(names.get(b)));
        Some(twins.min_by_key(|&[_, later]| later)?.map(|position| names.get(position)))
    }

    pub fn len(&self) -> usize {
        match &self.list {
            List::Range { len, .. } => *len,
            List::Numbers(numbers) => numbers.len(),
            List::Names(names) => names.len(),
        }
    }

    /// Whether every id is an integer in its usual spelling, which no reader takes for anything else.
    pub(super) fn are_integers(&self) -> bool {
        self.names().all(|name| name.parse::<i128>().is_ok_and(|number| number.to_string() == name))
    }

    /// The type to give them back in: the stated one if it holds them all, and else the first usual one that does.
    pub fn id_type(&self) -> IdType {
        if self.stated_type == Some(IdType::Text) || !self.are_integers() {
            return IdType::Text;
        }
        let holds_all = |ty: &IdType| (0..self.len()).all(|position| ty.holds(self.integer(position)));
        let mut types = self.stated_type.into_iter().chain([IdType::SIGNED, IdType::UNSIGNED]);
        types.find(holds_all).unwrap_or(IdType::Text)
    }

    /// The id at `position`, where all are integers.
    pub fn integer(&self, position: usize) -> i128 {
        match self.get(position) {
            Id::Number(number) => number.into(),
            Id::Name(name) => name.parse().expect("all ids are integers"),
        }
    }

    /// The ids, if they are kept as text.
    pub(super) fn names(&self) -> impl Iterator<Item = &str> {
        let names = if let List::Names(names) = &self.list { Some(names) } else { None };
        names.into_iter().flat_map(Names::iter)
    }

    pub(super) fn get(&self, position: usize) -> Id<'_> {
        match &self.list {
            List::Range { first, .. } => Id::Number(first + position as u64),
            List::Numbers(numbers) => Id::Number(numbers[position]),
            List::Names(names) => Id::Name(names.get(position)),
        }
    }

    /// The id at `position`. A number is spelled into `buffer`.
    pub fn text<'a>(&'a self, position: usize, buffer: &'a mut itoa::Buffer) -> &'a str {
        match self.get(position) {
            Id::Number(number) => buffer.format(number),
            Id::Name(name) => name,
        }
    }

    pub fn name(&self, position: usize) -> String {
        self.get(position).to_string()
    }

    /// The position of `id`, if the ids are kept as numbers.
    pub(super) fn position_of_number(&self, id: Id) -> Option<u32> {
        let Id::Number(number) = id else { return None };
        let position = match &self.list {
            List::Range { first, len } => number.checked_sub(*first).filter(|&at| at < *len as u64)? as usize,
            List::Numbers(numbers) => numbers.binary_search(&number).ok()?,
            List::Names(_) => return None,
        };
        Some(position as u32)
    }

    /// The position of each of `wanted`.
    pub(super) fn positions(&self, wanted: &[&str]) -> Vec<Option<u32>> {
        let mut found: FxHashMap<&str, Option<u32>> = FxHashMap::default();
        for &id in wanted {
            found.insert(id, plain_number(id).and_then(|number| self.position_of_number(Id::Number(number))));
        }
        for (name, position) in self.names().zip(0..) {
            if let Some(place) = found.get_mut(name) {
                *place = Some(position);
            }
        }
        wanted.iter().map(|id| found[id]).collect()
    }

    /// For a message: `1 to 34`.
    pub(super) fn describe(&self) -> String {
        match self.list {
            _ if self.len() == 0 => "there are none".to_string(),
            List::Range { .. } => format!("they are {} to {}", self.name(0), self.name(self.len() - 1)),
            _ => {
                let [first, last] = [0, self.len() - 1].map(|at| crate::text::excerpt(&self.name(at)));
                format!("there are {}, from `{first}` to `{last}`", self.len())
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn set(numbers: &[u64], names: &[&str]) -> IdSet {
        IdSet::sorted(numbers.iter().copied().map(Id::Number).chain(names.iter().copied().map(Id::Name)))
    }

    fn sorted(numbers: &[u64], names: &[&str]) -> Vec<String> {
        let ids = set(numbers, names);
        (0..ids.len()).map(|at| ids.name(at)).collect()
    }

    #[test]
    fn only_the_usual_spelling_is_a_plain_number() {
        assert_eq!(plain_number("9223372036854775807"), Some(i64::MAX as u64));
        assert_eq!(plain_number("12345678"), Some(12_345_678));
        for other in ["", "007", "+7", "-7", "7.0", "1234567:9", "12345678x", "9223372036854775808"] {
            assert_eq!(plain_number(other), None, "{other}");
        }
    }

    #[test]
    fn ids_are_ordered_as_numbers_only_if_all_are_integers() {
        assert_eq!(sorted(&[10, 9], &["-3"]), ["-3", "9", "10"]);
        assert_eq!(sorted(&[9, 10], &["b", "B", "b"]), ["10", "9", "B", "b"]);
        assert_eq!(
            sorted(&[], &["id-12345678b", "id-", "id-12345678a"]),
            ["id-", "id-12345678a", "id-12345678b"]
        );
    }

    #[test]
    fn positions_are_found_among_numbers_and_names() {
        assert_eq!(set(&[3, 4], &[]).positions(&["4", "5"]), [Some(1), None]);
        assert_eq!(set(&[3, 50], &[]).positions(&["50", "4", "x"]), [Some(1), None, None]);
        let ids = IdSet::in_order(vec!["b".to_string(), "7".to_string()]).unwrap();
        assert_eq!(ids.positions(&["7", "b", "07"]), [Some(1), Some(0), None]);
    }

    #[test]
    fn a_stated_type_is_kept_while_it_holds_all_ids() {
        let byte = IdType::Integer { bits: 8, is_signed: true };
        assert_eq!(set(&[127], &["-128"]).with_type(Some(byte)).id_type(), byte);
        assert_eq!(set(&[128], &[]).with_type(Some(byte)).id_type(), IdType::SIGNED);
        assert_eq!(set(&[7], &[]).with_type(Some(IdType::Text)).id_type(), IdType::Text);
        assert_eq!(set(&[7], &["18446744073709551615"]).id_type(), IdType::UNSIGNED);
        assert_eq!(set(&[], &["-1", "18446744073709551615"]).id_type(), IdType::Text);
        assert_eq!(set(&[7], &["007"]).id_type(), IdType::Text);
    }

    #[test]
    fn twins_differ_only_in_their_spelling() {
        assert_eq!(set(&[], &["bo", "Bo", "cy"]).twins(), Some(["Bo", "bo"]));
        assert_eq!(set(&[7], &["007"]).twins(), Some(["007", "7"]));
        assert_eq!(set(&[7], &["Bo", "cy"]).twins(), None);
    }
}
