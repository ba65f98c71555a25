//! The lengths that the footer of an Arrow file claims.
//!
//! Arrow's reader allocates what a length says before it reads. One damaged byte can make that terabytes.

use arrow_ipc::reader::read_footer_length;
use arrow_schema::ArrowError;

/// The footer's length and the magic word, with which a file ends.
const TRAILER_BYTES: usize = 10;

/// Refuses a file whose footer, or one of whose blocks, would be longer than the file.
pub(super) fn check_lengths(file: &[u8]) -> Result<(), ArrowError> {
    let too_long = |what: &str| ArrowError::IpcError(format!("{what} is longer than the file"));
    // The reader has its own words for a trailer or a footer that is none.
    let Some((rest, trailer)) = file.split_last_chunk::<TRAILER_BYTES>() else { return Ok(()) };
    let start =
        rest.len().checked_sub(read_footer_length(*trailer)?).ok_or_else(|| too_long("its footer"))?;
    let Ok(footer) = arrow_ipc::root_as_footer(&rest[start..]) else { return Ok(()) };
    for block in footer.dictionaries().into_iter().chain(footer.recordBatches()).flatten() {
        let lengths = [i64::from(block.metaDataLength()), block.bodyLength()];
        if lengths.iter().any(|length| !(0..=file.len() as i64).contains(length)) {
            return Err(too_long("one of its blocks"));
        }
    }
    Ok(())
}
