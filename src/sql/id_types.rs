//! Gives all columns that hold the ids of one size a common type, in the copies of the user's tables.
//!
//! Left to itself, an engine refuses some pairs of types or collations. It compares others as floats,
//! which merges long integers, or reads text as numbers, which merges `7` and `007`. So such ids are first
//! spelled as text, which loses nothing, and become numbers again if one type holds them all.
//! Only the engine knows the types, so the script makes these choices as it runs.

use super::dialect::Engine;
use super::snapshot::{Snapshot, TableCopy};
use super::statement::{Script, Statement};
use crate::ir::Dim;
use crate::semiring::Semiring;

/// Patterns for the names of some types, on PostgreSQL and on Spark.
struct Family(&'static str, &'static str);

/// The engine compares these without loss. Spark's decimals have 38 digits, which is room for 19 on each side of the point.
const EXACT_NUMBERS: Family =
    Family("smallint|integer|bigint|numeric", "tinyint|smallint|int|bigint|decimal[(]1?[0-9],[0-9]+[)]");
const NUMBERS: Family = Family(
    "smallint|integer|bigint|numeric|real|double precision",
    "tinyint|smallint|int|bigint|decimal.*|float|double",
);
const DATES: Family = Family("date|timestamp with(out)? time zone", "date|timestamp|timestamp_ntz");

/// An integer in its one plain spelling, with no more digits than Spark's decimals have.
const INTEGER: &str = "^(0|-?[1-9][0-9]{0,37})$";

/// The zeros at the end of a fraction, after the digits of it that are to stay.
const TRAILING_ZEROS: &str = "[.]0+$|([.][0-9]*[1-9])0+$";

/// A whole float below this fits a `BIGINT`.
const BIGINT_RANGE: &str = "9e18";

/// A double tells apart all decimal numbers of so many digits.
const DIGITS_OF_A_DOUBLE: usize = 15;

/// The columns of one copy that hold the ids.
struct Holder<'a> {
    copy: &'a TableCopy,
    columns: Vec<usize>,
    /// Spark cannot change a column's type, so there the copy is rewritten by way of this table.
    spare: Option<String>,
}

/// Appends to `out` the statements that convert the ids of `size`, if their types call for that.
pub(super) fn unify(script: &mut Script, out: &mut Vec<Statement>, snapshot: &Snapshot, size: Dim) {
    let engine = script.engine;
    let mut holders = Vec::new();
    for copy in &snapshot.copies {
        let columns: Vec<usize> =
            (0..copy.columns.len()).filter(|&at| copy.columns[at].size == Some(size)).collect();
        if !columns.is_empty() {
            holders.push(Holder { copy, columns, spare: None });
        }
    }
    if holders.iter().map(|holder| holder.columns.len()).sum::<usize>() < 2 {
        return;
    }

    out.push(Statement::Comment("ids of unlike types or collations get one that holds them all".to_string()));
    let mut types = Vec::new();
    for holder in &mut holders {
        holder.spare = (engine == Engine::Spark).then(|| script.scratch("converted", None));
        for &at in &holder.columns {
            let variable = script.text_variable("id_type");
            out.push(Statement::Set(variable.clone(), type_and_collation(engine, holder.copy, at)));
            types.push(variable);
        }
    }
    let ids = Ids { engine, holders, types };
    let are_alike = ids.types[1..].iter().map(|other| format!("{other} = {}", ids.types[0]));
    let are_alike = are_alike.collect::<Vec<_>>().join(" AND ");
    out.push(Statement::If {
        condition: format!(
            "NOT ({are_alike}\n  OR {}\n  OR {})",
            ids.all_are(EXACT_NUMBERS),
            ids.all_are(DATES)
        ),
        then: ids.conversion(),
        otherwise: Vec::new(),
    });
}

/// A query for a text such as `string collate UNICODE`, which describes column `at` even if it has no rows.
fn type_and_collation(engine: Engine, copy: &TableCopy, at: usize) -> String {
    let table = &copy.scratch;
    match engine {
        Engine::Postgres => format!(
            "(SELECT {} || ' collate ' || pg_collation_for(c{at}::TEXT) FROM (SELECT) AS t LEFT JOIN {table} ON FALSE)",
            engine.type_name(&format!("c{at}"))
        ),
        Engine::Spark => format!("(SELECT typeof(first(c{at})) FROM (SELECT * FROM {table} LIMIT 0))"),
    }
}

/// An expression for `id` as text, where equal numbers have one spelling. It is valid for a column of any type.
fn spelled(engine: Engine, id: &str) -> String {
    let ty = engine.type_name(id);
    let text = format!("({} COLLATE {})", engine.text(id), engine.either("\"C\"", "UTF8_BINARY"));
    // The shortest digits of a large float are not those of the integer that it equals.
    let [single, double] = engine.float_types();
    let float = format!(
        "CASE {} WHEN '{single}' THEN {} WHEN '{double}' THEN {} END",
        engine.text(&ty),
        engine.cast(&format!("CAST({text} AS {single})"), Semiring::Real),
        engine.cast(&text, Semiring::Real)
    );
    let integer = engine.text(&engine.cast(&float, Semiring::Int));
    let is_decimal = format!("{} LIKE '{}'", engine.text(&ty), engine.either("numeric", "decimal%"));
    let kept_digits = engine.string(engine.either("\\1", "$1"));
    format!(
        "CASE WHEN abs({float}) < {BIGINT_RANGE}\n    AND {float} = floor({float})\n    THEN {integer}\n  \
         WHEN {is_decimal} THEN regexp_replace({text}, {}, {kept_digits})\n  ELSE {text} END",
        engine.string(TRAILING_ZEROS)
    )
}

/// All columns that hold the ids of one size.
struct Ids<'a> {
    engine: Engine,
    holders: Vec<Holder<'a>>,
    /// For each column, the variable that names the type which it had at first.
    types: Vec<String>,
}

impl Ids<'_> {
    fn conversion(&self) -> Vec<Statement> {
        let engine = self.engine;
        let mut statements = Vec::new();
        if engine == Engine::Postgres {
            // With less, two floats may be printed alike.
            statements.push(Statement::Sql("SET LOCAL extra_float_digits = 1".to_string()));
        }
        statements
            .extend(self.convert(engine.either("TEXT COLLATE \"C\"", "STRING"), |id| spelled(engine, id)));

        let cast_to = |ty: &str| self.convert(ty, |id| format!("CAST({id} AS {ty})"));
        let are_integers = self.each_id(|id| engine.matches(id, INTEGER));
        let mut are_fractions = self.all_are(NUMBERS);
        if engine == Engine::Spark {
            let fits_a_double = |id: &str| {
                format!(
                    "length({id}) <= {DIGITS_OF_A_DOUBLE} OR CAST(try_cast({id} AS DOUBLE) AS STRING) = {id}"
                )
            };
            are_fractions += &format!("\n  AND {}", self.each_id(fits_a_double));
        }
        let fractions = Statement::If {
            condition: are_fractions,
            then: cast_to(engine.either("NUMERIC", "DOUBLE")),
            otherwise: Vec::new(),
        };
        statements.push(Statement::If {
            condition: format!("({})\n  AND {are_integers}", self.tests_for(NUMBERS).join(" OR ")),
            then: cast_to(engine.either("NUMERIC", "DECIMAL(38, 0)")),
            otherwise: vec![fractions],
        });
        statements
    }

    /// For each column, the condition that its type was in `family`.
    fn tests_for(&self, Family(postgres, spark): Family) -> Vec<String> {
        let pattern = self.engine.either(format!("^({postgres}) collate"), format!("^({spark})$"));
        self.types.iter().map(|ty| self.engine.matches(ty, &pattern)).collect()
    }

    fn all_are(&self, family: Family) -> String {
        self.tests_for(family).join(" AND ")
    }

    /// The condition that `test` holds of every id.
    fn each_id(&self, test: impl Fn(&str) -> String) -> String {
        let mut conditions = Vec::new();
        for Holder { copy, columns, .. } in &self.holders {
            let tests: Vec<String> =
                columns.iter().map(|at| format!("({})", test(&format!("c{at}")))).collect();
            conditions.push(format!(
                "NOT EXISTS (SELECT 1 FROM {} WHERE NOT ({}))",
                copy.scratch,
                tests.join(" AND ")
            ));
        }
        conditions.join("\n  AND ")
    }

    /// The statements that replace each id by `new` of it, which has the type `ty`.
    fn convert(&self, ty: &str, new: impl Fn(&str) -> String) -> Vec<Statement> {
        let mut statements = Vec::new();
        for Holder { copy, columns, spare } in &self.holders {
            let table = &copy.scratch;
            let converted = |at: usize| new(&format!("c{at}"));
            if let Some(spare) = spare {
                let select = |at: usize| {
                    if columns.contains(&at) {
                        format!("{} AS c{at}", converted(at))
                    } else {
                        format!("c{at}")
                    }
                };
                let selected: Vec<String> = (0..copy.columns.len()).map(select).collect();
                statements.push(Statement::Fill(
                    spare.clone(),
                    format!("SELECT {}\nFROM {table}", selected.join(",\n")),
                ));
                statements.push(Statement::Move { from: spare.clone(), to: table.clone() });
            } else {
                let alter = |&at: &usize| format!("ALTER c{at} TYPE {ty} USING {}", converted(at));
                let changes: Vec<String> = columns.iter().map(alter).collect();
                statements.push(Statement::Sql(format!("ALTER TABLE {table}\n{}", changes.join(",\n"))));
                statements.push(Statement::Sql(format!("ANALYZE {table}")));
            }
        }
        statements
    }
}
