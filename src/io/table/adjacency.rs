//! Adjacency lists: each row is a vertex, and then the vertices that it has an edge to.

use super::blocks::Blocks;
use crate::diagnostic::Error;
use crate::io::keyed::{Rows, Table};
use crate::io::reading::Reading;
use crate::io::wanted::Wanted;

pub(super) fn read(
    blocks: Blocks,
    lines_before: usize,
    wanted: &Wanted,
    reading: &mut Reading,
) -> Result<Table, Error> {
    let mut table = Table::new(blocks.text.name(), wanted);
    let mut rows = Rows::default();
    blocks.each_record(lines_before, reading, &mut |fields, _, line| {
        // A colon often parts the vertex from its neighbours.
        let vertex = fields[0].strip_suffix(':').unwrap_or(&fields[0]);
        if vertex.is_empty() {
            return Err("this row does not start with a vertex".into());
        }
        let from = table.key(vertex);
        table.declared[0].push(from);
        for neighbour in fields[1..].iter().filter(|&field| !field.is_empty() && field != ":") {
            rows.push([from, table.key(neighbour)], wanted.weights.missing, wanted.ring().one(), line);
        }
        Ok(())
    })?;
    table.parts.push(rows);
    table.check_room()?;
    table.review_ids(reading)?;
    Ok(table)
}
