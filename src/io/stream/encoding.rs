//! Text that is not UTF-8.

use std::io::{self, Read};

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::io::compression::Bytes;
use crate::io::options;

/// The bytes that a guess is made from. Each is tried in two dozen encodings.
const GUESSED_FROM: usize = 1 << 16;

/// With fewer accented letters than this, one Latin code page cannot be told from another.
const FEW_ACCENTS: usize = 12;

/// UTF-16, by its mark, by the zero bytes of ASCII in it, or because it was `named`.
pub(super) fn wide(head: &[u8], named: Option<options::Encoding>) -> Option<&'static Encoding> {
    let is_utf8 = || !std::str::from_utf8(head).is_err_and(|error| error.error_len().is_some());
    match head {
        [0xff, 0xfe, 0, 0, ..] => None,
        [0xff, 0xfe, ..] | [1..=255, 0, 1..=255, 0, ..] => Some(UTF_16LE),
        [0xfe, 0xff, ..] | [0, 1..=255, 0, 1..=255, ..] => Some(UTF_16BE),
        _ => named.map(|named| named.0).filter(|&named| [UTF_16LE, UTF_16BE].contains(&named) && !is_utf8()),
    }
}

/// The code page of `bytes`, which are not UTF-8. `None` if they are UTF-8 that was damaged.
pub(super) fn guess(bytes: &[u8]) -> Option<&'static Encoding> {
    let mut good = 0;
    let mut bad = 0;
    for chunk in bytes.utf8_chunks() {
        good += chunk.valid().chars().filter(|letter| !letter.is_ascii()).count();
        bad += usize::from(!chunk.invalid().is_empty());
    }
    let mut sample = Vec::new();
    for line in bytes.split_inclusive(|&byte| byte == b'\n').filter(|line| !line.is_ascii()) {
        sample.extend(line.iter().take(GUESSED_FROM - sample.len()));
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&sample, sample.len() < GUESSED_FROM);
    let guessed =
        if is_plainly_western(&sample) { WINDOWS_1252 } else { detector.guess(None, Utf8Detection::Deny) };

    // Other scripts spell valid UTF-8 by chance now and then, but Western text hardly does.
    let is_damaged = good >= bad || (good > 0 && guessed == WINDOWS_1252);
    (!is_damaged).then_some(guessed)
}

/// Whether Windows-1252 makes Latin words with a few accents of it. That is by far the commonest case.
fn is_plainly_western(sample: &[u8]) -> bool {
    let (text, _) = WINDOWS_1252.decode_without_bom_handling(sample);
    let is_usual = |letter: char| matches!(letter, 'À'..='Ö' | 'Ø'..='ö' | 'ø'..='ÿ' | 'š' | 'Š' | 'ž' | 'Ž');
    let is_word = |word: &&str| {
        let accents = word.chars().filter(|letter| !letter.is_ascii());
        let is_sign = word.chars().count() == 1;
        is_sign || (accents.clone().all(is_usual) && 2 * accents.count() <= word.chars().count() + 1)
    };
    let parts_words = |letter: char| {
        (letter.is_ascii() && !letter.is_ascii_alphabetic()) || "’‘“”–—\u{a0}".contains(letter)
    };
    let mut words: Vec<&str> = text.split(parts_words).filter(|word| !word.is_ascii()).collect();
    words.sort_unstable();
    words.dedup();
    words.len() < FEW_ACCENTS && words.iter().all(is_word)
}

/// UTF-16 as UTF-8.
pub(super) struct FromUtf16 {
    inner: Bytes,
    decoder: Decoder,
    decoded: io::Cursor<Vec<u8>>,
    lines: usize,
    has_ended: bool,
}

impl FromUtf16 {
    const STEP: u64 = 1 << 16;

    pub fn new(inner: Bytes, encoding: &'static Encoding) -> FromUtf16 {
        let decoder = encoding.new_decoder_with_bom_removal();
        FromUtf16 { inner, decoder, decoded: io::Cursor::default(), lines: 0, has_ended: false }
    }

    fn decode_more(&mut self) -> io::Result<()> {
        let mut wide = Vec::new();
        self.has_ended = (&mut self.inner).take(Self::STEP).read_to_end(&mut wide)? == 0;
        let room = self.decoder.max_utf8_buffer_length_without_replacement(wide.len());
        let mut text = String::with_capacity(room.expect("a step is small"));
        let (outcome, _) =
            self.decoder.decode_to_string_without_replacement(&wide, &mut text, self.has_ended);
        self.lines += text.matches('\n').count();
        if outcome != DecoderResult::InputEmpty {
            return Err(io::Error::other(format!("line {} is not valid UTF-16", self.lines + 1)));
        }
        self.decoded = io::Cursor::new(text.into_bytes());
        Ok(())
    }
}

impl Read for FromUtf16 {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let count = self.decoded.read(buffer)?;
            if count > 0 || self.has_ended || buffer.is_empty() {
                return Ok(count);
            }
            self.decode_more()?;
        }
    }
}

#[cfg(test)]
mod tests {
    use encoding_rs::{SHIFT_JIS, WINDOWS_1250, WINDOWS_1251};

    use super::*;

    #[test]
    fn a_code_page_is_told_from_a_few_names() {
        for (text, encoding) in [
            ("Anaïs,Bo\nJosé,Müller\n", WINDOWS_1252),
            ("Łódź,Gdańsk\nWrocław,Poznań\nBiałystok,Częstochowa\n", WINDOWS_1250),
            ("Москва,Казань\nНовосибирск,Екатеринбург\n", WINDOWS_1251),
            ("とうきょう,おおさか\n東京駅,名古屋駅\n", SHIFT_JIS),
        ] {
            assert_eq!(guess(&encoding.encode(text).0), Some(encoding), "{text}");
        }
    }

    #[test]
    fn text_with_good_utf8_in_it_is_damaged() {
        assert_eq!(guess(b"Jos\xe9,Ana\xc3\xafs\n"), None);
    }
}
