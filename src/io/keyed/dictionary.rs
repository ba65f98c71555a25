//! The distinct ids of one input, each kept once under a key. Keys are given out as ids are met, and
//! become positions once all inputs are read.
//!
//! Threads look ids up side by side while nothing changes. The ids that were not found are then
//! added side by side too, since each belongs to one shard. The table is our own because a lookup is
//! a miss in the cache, and the misses of many must be started together.

use crate::io::item::Item;
use crate::io::item::is_exact_integer;
use std::borrow::Cow;
use std::hash::Hasher;

use crate::io::ids::{Id, plain_number};
use crate::sparse::parallel::{self, prefetch};

pub(in crate::io) type Key = u32;

const SHARD_BITS: u32 = 4;
const SHARDS: usize = 1 << SHARD_BITS;

/// A code is a number, or has this bit, a hash, and in its low bits the length of a name.
const NAMED: u64 = 1 << 63;
const LENGTH_BITS: u32 = 27;
pub(in crate::io) const LONGEST_NAME: usize = (1 << LENGTH_BITS) - 2;
const NO_CODE: u64 = u64::MAX;

/// A table grows when this many tenths of it are taken. Runs of taken slots are still short then.
const MOST_TENTHS_TAKEN: usize = 6;

/// The lookups that are started together. Their slots stay in the first-level cache.
const BATCH: usize = 128;

/// A number is looked up this many after its slot was asked for, which has arrived by then.
const NUMBERS_AHEAD: usize = 32;

/// An id as an input has it.
pub(in crate::io) struct Mention<'a> {
    code: u64,
    /// Empty for a number.
    name: Cow<'a, str>,
}

impl<'a> Mention<'a> {
    #[inline]
    pub fn of_number(number: u64) -> Mention<'a> {
        debug_assert!(number < NAMED);
        Mention { code: number, name: Cow::Borrowed("") }
    }

    #[inline]
    pub fn new(text: Cow<'a, str>) -> Mention<'a> {
        if let Some(number) = plain_number(&text) {
            return Mention::of_number(number);
        }
        // No reader gives one so long, but the length must stay within its bits.
        let text = if text.len() > LONGEST_NAME {
            text[..text.floor_char_boundary(LONGEST_NAME)].to_string().into()
        } else {
            text
        };
        let mut hasher = rustc_hash::FxHasher::default();
        hasher.write(text.as_bytes());
        Mention { code: NAMED | hasher.finish() << LENGTH_BITS | text.len() as u64, name: text }
    }

    /// The id that an item of a typed column is, or why it is none.
    #[inline]
    pub fn of_item(item: Item<'a>) -> Result<Mention<'a>, String> {
        let whole = match item {
            Item::Text(text) if text.len() > LONGEST_NAME => return Err("is too long".to_string()),
            Item::Text(text) => return Ok(Mention::new(text.into())),
            Item::Whole(whole) => whole,
            // A data frame makes floats of integers once one of them is absent.
            Item::Real(real) if is_exact_integer(real) => (real as i64).into(),
            Item::Real(real) if real.is_finite() && real.fract() == 0.0 => {
                return Err(format!("is the float {real:e}, which may have lost digits"));
            }
            Item::Real(_) | Item::Truth(_) => return Err(format!("is {item}, and no integer or text")),
            Item::Null => return Err("is null".to_string()),
        };
        Ok(match u64::try_from(whole) {
            Ok(number) if number < NAMED => Mention::of_number(number),
            _ => Mention::new(whole.to_string().into()),
        })
    }

    pub fn of(id: Id<'a>) -> Mention<'a> {
        match id {
            Id::Number(number) => Mention::of_number(number),
            Id::Name(name) => Mention::new(name.into()),
        }
    }

    #[inline]
    fn shard(&self) -> usize {
        spread(self.code) % SHARDS
    }
}

/// Mixes all bits of a code into all bits of the result.
#[inline]
fn spread(code: u64) -> usize {
    let product = u128::from(code) * 0x9e37_79b9_7f4a_7c15;
    (product >> 64) as usize ^ (product as u64).rotate_left(32) as usize
}

#[derive(Clone, Copy)]
struct Slot {
    code: u64,
    key: Key,
    /// Where a name is in its shard's text.
    start: u32,
}

const FREE: Slot = Slot { code: NO_CODE, key: 0, start: 0 };

#[derive(Clone)]
struct Shard {
    /// Their number is a power of two, and one is always free.
    slots: Vec<Slot>,
    len: usize,
    text: String,
}

impl Shard {
    #[inline]
    fn home(&self, code: u64) -> usize {
        (spread(code) >> SHARD_BITS) & (self.slots.len() - 1)
    }

    /// The first slot from `at` on that has `code` or is free.
    #[inline]
    fn probe(&self, code: u64, mut at: usize) -> usize {
        while self.slots[at].code != code && self.slots[at].code != NO_CODE {
            at = (at + 1) & (self.slots.len() - 1);
        }
        at
    }

    /// The slot that has the id, or the free one that it would take. The search starts `at`.
    #[inline]
    fn find(&self, mention: &Mention, mut at: usize) -> usize {
        loop {
            at = self.probe(mention.code, at);
            let slot = self.slots[at];
            let has_name =
                || self.text.as_bytes()[slot.start as usize..].starts_with(mention.name.as_bytes());
            if slot.code < NAMED || slot.code == NO_CODE || has_name() {
                return at;
            }
            at = (at + 1) & (self.slots.len() - 1);
        }
    }

    fn add(&mut self, mention: &Mention) -> Key {
        let at = self.find(mention, self.home(mention.code));
        if self.slots[at].code != NO_CODE {
            return self.slots[at].key;
        }
        let key = (self.len << SHARD_BITS | mention.shard()) as Key;
        self.slots[at] = Slot { code: mention.code, key, start: self.text.len() as u32 };
        self.text += &mention.name;
        self.len += 1;
        if 10 * self.len > MOST_TENTHS_TAKEN * self.slots.len() {
            self.grow();
        }
        key
    }

    fn grow(&mut self) {
        let twice = vec![FREE; 2 * self.slots.len()];
        for slot in std::mem::replace(&mut self.slots, twice).into_iter().filter(|slot| slot.code != NO_CODE)
        {
            let at = self.probe(NO_CODE, self.home(slot.code));
            self.slots[at] = slot;
        }
    }

    fn entries(&self) -> impl Iterator<Item = (Key, Id<'_>)> {
        self.slots.iter().filter(|slot| slot.code != NO_CODE).map(|slot| {
            if slot.code < NAMED {
                return (slot.key, Id::Number(slot.code));
            }
            let len = (slot.code % (1 << LENGTH_BITS)) as usize;
            (slot.key, Id::Name(&self.text[slot.start as usize..][..len]))
        })
    }
}

pub(in crate::io) struct Dictionary {
    shards: Vec<Shard>,
}

impl Default for Dictionary {
    fn default() -> Dictionary {
        Dictionary { shards: vec![Shard { slots: vec![FREE; 4], len: 0, text: String::new() }; SHARDS] }
    }
}

impl Dictionary {
    /// The key of an id, which is added if it is new.
    pub fn add(&mut self, mention: &Mention) -> Key {
        self.shards[mention.shard()].add(mention)
    }

    pub fn key_of(&self, text: &str) -> Option<Key> {
        let mention = Mention::new(text.into());
        let shard = &self.shards[mention.shard()];
        let slot = shard.slots[shard.find(&mention, shard.home(mention.code))];
        (slot.code != NO_CODE).then_some(slot.key)
    }

    /// Each id with its key, in no order.
    pub fn entries(&self) -> impl Iterator<Item = (Key, Id<'_>)> {
        self.shards.iter().flat_map(Shard::entries)
    }

    /// The ids that are no plain numbers.
    pub fn names(&self) -> impl Iterator<Item = (Key, &str)> {
        let with_names = self.shards.iter().filter(|shard| !shard.text.is_empty());
        with_names.flat_map(Shard::entries).filter_map(|(key, id)| Some((key, id.as_name()?)))
    }

    pub fn len(&self) -> usize {
        self.shards.iter().map(|shard| shard.len).sum()
    }

    /// Every key is below this.
    pub fn key_bound(&self) -> usize {
        SHARDS * self.shards.iter().map(|shard| shard.len).max().unwrap_or(0)
    }

    /// Whether keys and the places of names are near the end of their 32 bits. A block of text still fits.
    pub fn is_full(&self) -> bool {
        let most = u32::MAX as usize - 2 * LONGEST_NAME;
        self.key_bound() > most || self.shards.iter().any(|shard| shard.text.len() > most)
    }

    /// Adds what lookups did not find, and writes the keys to the places that they were meant for.
    pub fn add_all(&mut self, mut pieces: Vec<(Unknown, &mut [Key])>) {
        let mut by_shard: Vec<Vec<&mut Vec<Pending>>> = (0..SHARDS).map(|_| Vec::new()).collect();
        for (unknown, _) in &mut pieces {
            for (lists, list) in by_shard.iter_mut().zip(&mut unknown.0) {
                lists.push(list);
            }
        }
        parallel::map(self.shards.iter_mut().zip(by_shard).collect(), |(shard, lists)| {
            for list in lists {
                for pending in list.iter() {
                    prefetch(&shard.slots, shard.home(pending.mention.code));
                }
                for pending in list {
                    pending.found = shard.add(&pending.mention) as usize;
                }
            }
        });
        parallel::map(pieces, |(unknown, keys)| {
            for pending in unknown.0.iter().flatten() {
                keys[pending.place] = pending.found as Key;
            }
        });
    }
}

struct Pending<'a> {
    mention: Mention<'a>,
    /// Where its key is to be written.
    place: usize,
    /// While it is looked up, the slot to go on from. Once it is added, its key.
    found: usize,
}

/// The ids that lookups did not find, by shard.
#[derive(Default)]
pub(in crate::io) struct Unknown<'a>([Vec<Pending<'a>>; SHARDS]);

/// A number whose slot is on its way to the cache.
#[derive(Clone, Copy)]
struct AwaitedNumber<'d> {
    number: u64,
    place: usize,
    shard: &'d Shard,
    home: usize,
}

/// One thread's lookups.
pub(in crate::io) struct Lookups<'d, 'a> {
    dictionary: &'d Dictionary,
    /// Names, which miss the cache twice: at their slot, and at their text.
    batch: Vec<Pending<'a>>,
    /// A ring, in which `oldest` is answered next.
    numbers: [Option<AwaitedNumber<'d>>; NUMBERS_AHEAD],
    oldest: usize,
    unknown: Unknown<'a>,
}

impl<'d, 'a> Lookups<'d, 'a> {
    pub fn new(dictionary: &'d Dictionary) -> Lookups<'d, 'a> {
        Lookups {
            dictionary,
            batch: Vec::with_capacity(BATCH),
            numbers: [None; NUMBERS_AHEAD],
            oldest: 0,
            unknown: Unknown::default(),
        }
    }

    #[inline(always)]
    pub fn ask_number(&mut self, number: u64, place: usize, keys: &mut [Key]) {
        let shard = &self.dictionary.shards[spread(number) % SHARDS];
        let home = shard.home(number);
        prefetch(&shard.slots, home);
        let awaited = AwaitedNumber { number, place, shard, home };
        if let Some(arrived) = self.numbers[self.oldest].replace(awaited) {
            self.answer_number(arrived, keys);
        }
        self.oldest = (self.oldest + 1) % NUMBERS_AHEAD;
    }

    #[inline(always)]
    fn answer_number(&mut self, awaited: AwaitedNumber, keys: &mut [Key]) {
        let AwaitedNumber { number, place, shard, home } = awaited;
        let slot = shard.slots[shard.probe(number, home)];
        if slot.code == NO_CODE {
            let mention = Mention::of_number(number);
            self.unknown.0[mention.shard()].push(Pending { mention, place, found: home });
        } else {
            keys[place] = slot.key;
        }
    }

    /// Asks for the key of `mention` at `keys[place]`. It is there after [`Self::finish`], unless it is unknown.
    #[inline]
    pub fn ask(&mut self, mention: Mention<'a>, place: usize, keys: &mut [Key]) {
        if mention.code < NAMED {
            return self.ask_number(mention.code, place, keys);
        }
        let shard = &self.dictionary.shards[mention.shard()];
        let home = shard.home(mention.code);
        prefetch(&shard.slots, home);
        self.batch.push(Pending { mention, place, found: home });
        if self.batch.len() == BATCH {
            self.answer(keys);
        }
    }

    fn answer(&mut self, keys: &mut [Key]) {
        let shards = &self.dictionary.shards;
        for pending in &mut self.batch {
            let shard = &shards[pending.mention.shard()];
            pending.found = shard.probe(pending.mention.code, pending.found);
            let start = shard.slots[pending.found].start as usize;
            prefetch(shard.text.as_bytes(), start);
            prefetch(shard.text.as_bytes(), start + pending.mention.name.len());
        }
        for pending in self.batch.drain(..) {
            let at = pending.mention.shard();
            let slot = shards[at].slots[shards[at].find(&pending.mention, pending.found)];
            if slot.code == NO_CODE {
                self.unknown.0[at].push(pending);
            } else {
                keys[pending.place] = slot.key;
            }
        }
    }

    pub fn finish(mut self, keys: &mut [Key]) -> Unknown<'a> {
        self.answer(keys);
        for awaited in self.numbers.into_iter().flatten() {
            self.answer_number(awaited, keys);
        }
        self.unknown
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_id_has_one_key_whoever_meets_it_first() {
        let texts: Vec<String> =
            (0..3000).map(|at| format!("{}{}", ["", "0", "é"][at % 3], at % 500)).collect();
        let mut dictionary = Dictionary::default();
        let mut keys = vec![0; texts.len()];
        for (texts, keys) in texts.chunks(600).zip(keys.chunks_mut(600)) {
            let mut pieces = Vec::new();
            for (texts, keys) in texts.chunks(200).zip(keys.chunks_mut(200)) {
                let mut lookups = Lookups::new(&dictionary);
                for (place, text) in texts.iter().enumerate() {
                    lookups.ask(Mention::new(text.into()), place, keys);
                }
                pieces.push((lookups.finish(keys), keys));
            }
            dictionary.add_all(pieces);
        }
        assert_eq!(dictionary.len(), 1500);
        let spelled: std::collections::BTreeMap<Key, String> =
            dictionary.entries().map(|(key, id)| (key, id.to_string())).collect();
        assert!(texts.iter().zip(&keys).all(|(text, key)| spelled[key] == *text));
        assert_eq!(dictionary.key_of("é500"), None);
    }
}
