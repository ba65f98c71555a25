//! From batches of typed columns to a table. While one batch is looked up in parallel, the next is decoded.

use std::ops::Range;

use arrow_array::{ArrayRef, RecordBatch};

use super::choice::Choice;
use super::folder::Partition;
use super::items::{Items, id_type, is_readable, items};
use super::source::{Source, unreadable};
use crate::diagnostic::Error;
use crate::io::id_type::IdType;
use crate::io::item::Item;
use crate::io::keyed::{Lookups, Mention, Origin, Rows, Table, Unknown};
use crate::io::reading::Reading;
use crate::io::values::Values;
use crate::io::wanted::Wanted;
use crate::io::weights::Tally;
use crate::sparse::parallel;
use crate::text::excerpt;

/// The rows whose new ids are added together. Until then, each mention of one is kept.
const BLOCK: usize = if cfg!(test) { 16 } else { 1 << 17 };

/// The rows that one thread looks up at a time.
const PIECE: usize = BLOCK / 16;

pub(super) struct Loader<'a> {
    choice: Choice,
    wanted: Wanted<'a>,
    pub table: Table,
    /// Those that the table has.
    rows: usize,
}

/// The chosen columns of one batch.
struct Batch<'a> {
    ids: Vec<Items<'a>>,
    value: Option<Items<'a>>,
}

/// What one thread makes of some rows.
struct Piece {
    rows: Rows,
    tally: Tally,
}

impl<'a> Loader<'a> {
    pub fn new(name: &str, origin: Origin, choice: Choice, wanted: &Wanted<'a>) -> Loader<'a> {
        let wanted = if choice.has_integers { wanted.for_integers() } else { *wanted };
        Loader { choice, wanted, table: Table { origin, ..Table::new(name, &wanted) }, rows: 0 }
    }

    pub fn add_all(
        &mut self,
        name: &str,
        source: &dyn Source,
        partitions: &[Partition],
        reading: &Reading,
    ) -> Result<(), Error> {
        if let Origin::Files(files) = &mut self.table.origin {
            files.push((name.to_string(), self.rows));
        }
        self.note_types(name, &self.columns(name, &RecordBatch::new_empty(source.schema()), partitions)?)?;
        let mut batches = source.batches(&self.choice.names(), BLOCK).map_err(|why| unreadable(name, why))?;
        let mut next = batches.next();
        while let Some(batch) = next {
            let columns = self.columns(name, &batch.map_err(|why| unreadable(name, why))?, partitions)?;
            let (added, decoded) = rayon::join(|| self.add(&columns, reading), || batches.next());
            added?;
            next = decoded;
        }
        Ok(())
    }

    /// The chosen columns, in the order of the choice.
    fn columns(
        &self,
        name: &str,
        batch: &RecordBatch,
        partitions: &[Partition],
    ) -> Result<Vec<ArrayRef>, Error> {
        let column = |column: &str| {
            let partition = || partitions.iter().find(|partition| partition.name == column);
            let array = batch
                .column_by_name(column)
                .cloned()
                .or_else(|| Some(partition()?.to_array(batch.num_rows())));
            array.ok_or_else(|| {
                Error::new(format!("{name} lacks the column `{}`, which other files have", excerpt(column)))
            })
        };
        self.choice.names().into_iter().map(column).collect()
    }

    fn note_types(&mut self, name: &str, columns: &[ArrayRef]) -> Result<(), Error> {
        for (array, column) in columns.iter().zip(self.choice.names()) {
            if !is_readable(array.data_type()) {
                let cause = format!("the column `{}` is of type {}", excerpt(column), array.data_type());
                return Err(Error::new(format!("in {name}, {cause}")).help("convert it to numbers or text"));
            }
        }
        for (own, array) in self.table.id_types.iter_mut().zip(&columns[..self.choice.ids.len()]) {
            *own = own.iter().copied().chain(id_type(array.data_type())).reduce(IdType::joined);
        }
        Ok(())
    }

    fn add(&mut self, columns: &[ArrayRef], reading: &Reading) -> Result<(), Error> {
        let mut items = columns.iter().map(|array| items(array).expect("its type was checked"));
        let batch = Batch { ids: items.by_ref().take(self.choice.ids.len()).collect(), value: items.next() };
        let len = columns[0].len();
        for start in (0..len).step_by(BLOCK) {
            if reading.monitor.is_cancelled() {
                return Err(Error::cancelled());
            }
            self.add_block(&batch, start..len.min(start + BLOCK))?;
        }
        self.rows += len;
        Ok(())
    }

    fn add_block(&mut self, batch: &Batch, block: Range<usize>) -> Result<(), Error> {
        let ranges = block.clone().step_by(PIECE).map(|start| start..block.end.min(start + PIECE)).collect();
        let looked_up = parallel::map(ranges, |range| self.look_up(batch, range));
        let (mut pieces, unknown): (Vec<Piece>, Vec<Unknown>) =
            looked_up.into_iter().collect::<Result<_, _>>()?;
        let keys = pieces.iter_mut().map(|piece| piece.rows.keys_mut());
        self.table.dictionary.add_all(unknown.into_iter().zip(keys).collect());
        for piece in pieces {
            self.table.tally.add(piece.tally, 0);
            self.table.parts.push(piece.rows);
        }
        self.table.check_room()
    }

    fn look_up<'b>(&self, batch: &Batch<'b>, range: Range<usize>) -> Result<(Piece, Unknown<'b>), Error> {
        let mut lookups = Lookups::new(&self.table.dictionary);
        let mut values = Values::new(&self.wanted);
        let mut rows = Rows::default();
        rows.triples.positions.reserve_exact(range.len());
        for row in range {
            let line = self.rows + row + 1;
            let word = match (&batch.value, &self.choice.value) {
                (Some(value), Some(name)) => values.typed(value(row)).map_err(|why| {
                    self.table.error_at(line, format!("in the column `{}`, {why}", excerpt(name)))
                })?,
                _ => self.wanted.weights.missing,
            };
            let place = 2 * rows.len();
            rows.push([0; 2], word, self.wanted.ring().one(), line);
            for (column, id) in batch.ids.iter().enumerate() {
                let mention = mention(id(row)).map_err(|why| {
                    self.table
                        .error_at(line, format!("the id in `{}` {why}", excerpt(&self.choice.ids[column])))
                })?;
                lookups.ask(mention, place + column, rows.keys_mut());
            }
        }
        let unknown = lookups.finish(rows.keys_mut());
        Ok((Piece { rows, tally: values.tally }, unknown))
    }
}

#[inline]
fn mention(id: Item<'_>) -> Result<Mention<'_>, String> {
    // As in a table of text, this is how an absent id is often written.
    if id == Item::Text("") { Err("is empty".to_string()) } else { Mention::of_item(id) }
}
