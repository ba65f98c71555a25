//! From batches of typed columns to a table. While one batch is looked up in parallel, the next is decoded.

use std::ops::Range;
use std::sync::Arc;

use arrow_array::{ArrayRef, NullArray, RecordBatch};
use arrow_schema::SchemaRef;

use super::candidates::Chosen;
use super::implied::{Implied, PandasIndex};
use super::items::{Items, has_items, id_type, is_duration, items, narrow_mantissa};
use super::source::{Source, column, unreadable};
use crate::diagnostic::{Error, Setting, message};
use crate::io::choice::DirectionColumn;
use crate::io::id_type::IdType;
use crate::io::item::Item;
use crate::io::keyed::{Lookups, Mention, Origin, Rows, Table, Unknown};
use crate::io::reading::Reading;
use crate::io::values::Values;
use crate::io::wanted::Wanted;
use crate::io::weights::{Authority, Tally};
use crate::sparse::parallel;
use crate::text::excerpt;

/// The rows whose new ids are added together. Until then, each mention of one is kept.
const BLOCK: usize = if cfg!(test) { 16 } else { 1 << 17 };

/// The rows that one thread looks up at a time.
const PIECE: usize = BLOCK / 16;

pub(super) struct Loader<'a> {
    chosen: Chosen,
    wanted: Wanted<'a>,
    pub table: Table,
    /// How many rows the table has so far.
    rows: usize,
}

/// One file of the table, or all of a frame.
struct File<'a> {
    name: &'a str,
    schema: SchemaRef,
    implied: Vec<Implied>,
    /// The rows of the table's earlier files.
    rows_before: usize,
}

/// The chosen columns of one batch.
struct Batch<'a> {
    ids: Vec<IdColumn<'a>>,
    value: Option<Items<'a>>,
    directions: Vec<(Items<'a>, DirectionColumn)>,
}

struct IdColumn<'a> {
    items: Items<'a>,
    /// The digits of its mantissa, if it holds floats of fewer than 64 bits.
    narrow_mantissa: Option<u32>,
}

/// What one thread makes of some rows.
struct Piece {
    rows: Rows,
    tally: Tally,
}

impl<'a> Loader<'a> {
    pub fn new(name: &str, origin: Origin, chosen: Chosen, wanted: &Wanted<'a>) -> Loader<'a> {
        let wanted = if chosen.has_integers { wanted.for_integers() } else { *wanted };
        let mut table = Table { origin, ..Table::new(name, &wanted) };
        table.tally.unchosen = chosen.unchosen.clone();
        table.end_columns = chosen.ids.clone().try_into().ok();
        Loader { chosen, wanted, table, rows: 0 }
    }

    /// Checks that a file has the ids, and that the types of its chosen columns can be read.
    pub fn inspect(&mut self, name: &str, schema: &SchemaRef, partitions: &[Implied]) -> Result<(), Error> {
        self.checked_file(name, schema.clone(), partitions).map(drop)
    }

    fn checked_file<'f>(
        &mut self,
        name: &'f str,
        schema: SchemaRef,
        partitions: &[Implied],
    ) -> Result<File<'f>, Error> {
        let implied = [partitions, PandasIndex::of(&schema).range.as_slice()].concat();
        let no_rows = RecordBatch::new_empty(schema.clone());
        let file = File { name, schema, implied, rows_before: self.rows };
        self.note_types(name, &self.columns(&file, &no_rows)?)?;
        Ok(file)
    }

    pub fn add_all(
        &mut self,
        name: &str,
        source: &dyn Source,
        partitions: &[Implied],
        reading: &Reading,
    ) -> Result<(), Error> {
        self.table.origin.begin_file(name, self.rows);
        let file = self.checked_file(name, source.schema(), partitions)?;
        let mut batches = source.batches(&self.chosen.names(), BLOCK).map_err(|why| unreadable(name, why))?;
        let mut next = batches.next();
        while let Some(batch) = next {
            let columns = self.columns(&file, &batch.map_err(|why| unreadable(name, why))?)?;
            let (added, decoded) = rayon::join(|| self.add(&columns, reading), || batches.next());
            added?;
            next = decoded;
        }
        Ok(())
    }

    /// The chosen columns of the next batch, in the order of their names. One that the file lacks is all null,
    /// where that does no harm.
    fn columns(&self, file: &File, batch: &RecordBatch) -> Result<Vec<ArrayRef>, Error> {
        let weights = self.wanted.weights;
        let mut arrays = Vec::new();
        for (place, name) in self.chosen.names().into_iter().enumerate() {
            let array = column(name, batch, &file.schema, &file.implied, self.rows - file.rows_before);
            let lacks = || {
                Error::new(format!(
                    "{} lacks the column `{}`, which other files have",
                    file.name,
                    excerpt(name)
                ))
            };
            let is_value = place == self.chosen.ids.len() && self.chosen.value.is_some();
            let needs_value =
                weights.are_checked && weights.authority != Authority::Caller && batch.num_rows() > 0;
            arrays.push(match array {
                Some(array) => array,
                None if place < self.chosen.ids.len() => return Err(lacks()),
                None if is_value && needs_value => {
                    return Err(lacks().help(message![Setting::Missing, " gives its rows a value"]));
                }
                None => Arc::new(NullArray::new(batch.num_rows())),
            });
        }
        Ok(arrays)
    }

    fn note_types(&mut self, name: &str, columns: &[ArrayRef]) -> Result<(), Error> {
        for (place, (array, column)) in columns.iter().zip(self.chosen.names()).enumerate() {
            let is_id = place < self.chosen.ids.len();
            if !has_items(array.data_type()) || (is_id && is_duration(array.data_type())) {
                let cause = format!("the column `{}` is of type {}", excerpt(column), array.data_type());
                return Err(Error::new(format!("in {name}, {cause}")).help("convert it to numbers or text"));
            }
        }
        for (own, array) in self.table.id_types.iter_mut().zip(&columns[..self.chosen.ids.len()]) {
            *own = own.iter().copied().chain(id_type(array.data_type())).reduce(IdType::joined);
        }
        Ok(())
    }

    fn add(&mut self, columns: &[ArrayRef], reading: &Reading) -> Result<(), Error> {
        let checked = |array| items(array).expect("its type was checked");
        let (ids, rest) = columns.split_at(self.chosen.ids.len());
        let (value, directions) = rest.split_at(usize::from(self.chosen.value.is_some()));
        let ids = ids.iter().map(|array| IdColumn {
            items: checked(array),
            narrow_mantissa: narrow_mantissa(array.data_type()),
        });
        let directions =
            directions.iter().zip(&self.chosen.directions).map(|(array, &(_, own))| (checked(array), own));
        let batch = Batch {
            ids: ids.collect(),
            value: value.first().map(|array| checked(array)),
            directions: directions.collect(),
        };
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
            let word = match (&batch.value, &self.chosen.value) {
                (Some(value), Some(name)) => values.typed(value(row)).map_err(|why| {
                    self.table.error_at(line, format!("in the column `{}`, {why}", excerpt(name)))
                })?,
                _ => self.wanted.weights.missing,
            };
            let place = 2 * rows.len();
            rows.push([0; 2], word, self.wanted.ring().one(), line);
            if batch.directions.iter().any(|(items, column)| goes_both_ways(items(row), *column)) {
                rows.mark_both_ways();
            }
            for (column, id) in batch.ids.iter().enumerate() {
                let mention = id.mention(row).map_err(|why| {
                    self.table
                        .error_at(line, format!("the id in `{}` {why}", excerpt(&self.chosen.ids[column])))
                })?;
                lookups.ask(mention, place + column, rows.keys_mut());
            }
        }
        let unknown = lookups.finish(rows.keys_mut());
        Ok((Piece { rows, tally: values.tally }, unknown))
    }
}

impl<'a> IdColumn<'a> {
    #[inline]
    fn mention(&self, row: usize) -> Result<Mention<'a>, String> {
        match ((self.items)(row), self.narrow_mantissa) {
            // As in a table of text, this is how an absent id is often written.
            (Item::Text(""), _) => Err("is empty".to_string()),
            (Item::Real(real), Some(digits)) if real.is_finite() && real.abs() >= f64::from(1 << digits) => {
                Err(format!(
                    "is {real}, which may have lost digits: its type of float holds integers only up to 2^{digits}"
                ))
            }
            (id, _) => Mention::of_item(id),
        }
    }
}

fn goes_both_ways(item: Item, column: DirectionColumn) -> bool {
    match item {
        Item::Text(text) => column.goes_both_ways(text.trim()),
        Item::Truth(false) | Item::Whole(0) | Item::Real(0.0) => column.goes_both_ways("false"),
        Item::Null | Item::Truth(_) | Item::Whole(_) | Item::Real(_) => false,
    }
}
