//! The commonest row, two numbers and nothing else, read eight digits at a time without splitting it.

use crate::io::ids::leading_digits;

const WORD_BYTES: usize = 8;
const POWERS_OF_TEN: [u64; WORD_BYTES] = [1, 10, 100, 1_000, 10_000, 100_000, 1_000_000, 10_000_000];

/// The numbers of the row that starts `text`, and its length. `None` leaves it to the general parser.
#[inline]
pub(super) fn pair(text: &[u8], delimiter: u8) -> Option<([u64; 2], usize)> {
    let (from, first_length) = number(text)?;
    let rest = text[first_length..].strip_prefix(&[delimiter])?;
    let (to, second_length) = number(rest)?;
    let ending = match rest[second_length..] {
        [b'\n', ..] => 1,
        [b'\r', b'\n', ..] => 2,
        _ => return None,
    };
    Some(([from, to], first_length + 1 + second_length + ending))
}

/// The number of under 16 digits that starts `text`, and its length. `007` is a name, and no number.
#[inline]
fn number(text: &[u8]) -> Option<(u64, usize)> {
    let (&first_word, rest) = text.split_first_chunk()?;
    let (high, length) = leading_digits(first_word);
    if length == 0 || (length > 1 && first_word[0] == b'0') {
        return None;
    }
    if length < WORD_BYTES {
        return Some((high, length));
    }
    let (low, more) = leading_digits(*rest.first_chunk()?);
    Some((high * POWERS_OF_TEN.get(more)? + low, length + more))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn first_row(row: &str) -> Option<([u64; 2], usize)> {
        pair(format!("{row}and some more rows").as_bytes(), b',')
    }

    #[test]
    fn numbers_of_each_length() {
        let numbers = |digits: u64| (0..16).map(move |cut| digits / 10u64.pow(cut));
        for from in numbers(999_999_999_999_999).chain(numbers(100_000_000_000_000)) {
            for to in numbers(908_172_635_445_362) {
                let row = format!("{from},{to}\n");
                assert_eq!(first_row(&row), Some(([from, to], row.len())), "{row}");
            }
        }
    }

    #[test]
    fn a_row_may_end_as_on_windows() {
        assert_eq!(first_row("1,2\r\n"), Some(([1, 2], 5)));
    }

    #[test]
    fn any_other_row_is_left() {
        let rows = ["01,2\n", "1,00\n", ",2\n", "1,\n", "1;2\n", "1,2,3\n", "1,2:\n", "1/,2\n", "1,2é\n"];
        for row in rows.into_iter().chain(["1,2\r3\n", "1,1234567890123456\n"]) {
            assert_eq!(first_row(row), None, "{row}");
        }
        assert_eq!(pair(b"1,2", b','), None);
    }
}
