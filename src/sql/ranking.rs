//! Numbers rows in order. Spark runs a window over a whole table in one task, which would cap a graph
//! at what one executor can sort. So there each partition of a sorted table counts its own rows.

use super::dialect::Engine;
use super::statement::{Script, Statement};

/// Spark's `monotonically_increasing_id` has a row's place in its partition in this many low bits, and
/// the partition above them.
const PLACE_BITS: u32 = 33;

impl Script {
    /// A query for `columns` of `rows`, and for `place`, which counts from 0 in an `order` that has no ties.
    pub fn ranked(&mut self, out: &mut Vec<Statement>, columns: &str, rows: &str, order: &str) -> String {
        if self.engine == Engine::Postgres {
            return format!(
                "SELECT {columns}, row_number() OVER (ORDER BY {order}) - 1 AS place\nFROM {rows} AS t"
            );
        }
        let sorted = self.scratch("sorted", None);
        out.push(Statement::Fill(
            sorted.clone(),
            format!(
                "SELECT {columns}, shiftright(mark, {PLACE_BITS}) AS part, mark % {} AS within\n\
                 FROM (SELECT *, monotonically_increasing_id() AS mark FROM (SELECT * FROM {rows} AS t ORDER BY {order}))",
                1u64 << PLACE_BITS
            ),
        ));
        let counts = format!("(SELECT part, COUNT(*) AS held FROM {sorted} GROUP BY part)");
        format!(
            "SELECT /*+ BROADCAST(p) */ {columns}, p.start + within AS place FROM {sorted} AS s\n\
             JOIN (SELECT a.part, SUM(b.held) - MAX(a.held) AS start\n  \
             FROM {counts} AS a\n  JOIN {counts} AS b ON b.part <= a.part\n  \
             GROUP BY a.part) AS p USING (part)"
        )
    }
}
