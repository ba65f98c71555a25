//! A vector from ids that the user typed. Each is compared as a value of the column's own type, so
//! `1` names the `numeric` 1.00, and a uuid may be in capitals.

use super::dialect::Engine;
use super::statement::{Script, Statement};
use crate::semiring::Semiring;

pub(super) struct Listed<'a> {
    pub parameter: &'a str,
    pub ids: &'a [String],
    /// The text that `ids` were parted from, which is taken for one id if there is such a one.
    pub whole: Option<&'a str>,
    /// The table `(id, i)` of all ids.
    pub numbered: &'a str,
    pub ring: Semiring,
}

impl Listed<'_> {
    /// The query for the vector. `out` gets the statements that look the ids up.
    pub fn query(&self, script: &mut Script, out: &mut Vec<Statement>) -> String {
        let whole = self.whole.map(|text| self.look_up(script, out, text));
        let is_parted = whole.as_ref().map_or(String::new(), |place| format!("{place} IS NULL AND "));
        let mut conditions = Vec::from_iter(whole.map(|place| format!("i = {place}")));
        for id in self.ids {
            let place = self.look_up(script, out, id);
            let message = format!("in {}, {id} is not among the ids", self.parameter);
            out.push(Statement::FailIf(format!("{is_parted}{place} IS NULL"), message));
            conditions.push(format!("{is_parted}i = {place}"));
        }
        let condition = if conditions.is_empty() { "FALSE".to_string() } else { conditions.join(" OR ") };
        let one = script.engine.literal(self.ring, self.ring.one());
        format!("SELECT i, {one} AS v FROM {} WHERE {condition}", self.numbered)
    }

    /// A variable that holds the position of `id`, or NULL.
    fn look_up(&self, script: &mut Script, out: &mut Vec<Statement>, id: &str) -> String {
        let engine = script.engine;
        let place = script.variable("place", Semiring::Int);
        let position =
            |condition: String| format!("(SELECT MIN(i) FROM {} WHERE {condition})", self.numbered);
        let literal = engine.string(id);
        out.push(match engine {
            // A literal takes the type of what it is compared with, and fails if it is no such value.
            Engine::Postgres => Statement::Sql(format!(
                "BEGIN\n  {place} := {};\nEXCEPTION WHEN data_exception THEN NULL;\nEND",
                position(format!("id = {literal}"))
            )),
            // Spark would compare a decimal with text as doubles, which cannot tell long keys apart.
            Engine::Spark => {
                let text = engine.text("id");
                let mut condition = format!("{text} = {literal}");
                if let Some(pattern) = with_any_scale(id) {
                    let has_fractions = engine.matches("typeof(id)", "^(decimal|double|float)");
                    condition += &format!(" OR {has_fractions} AND {}", engine.matches(&text, &pattern));
                }
                Statement::Set(place.clone(), position(condition))
            }
        });
        place
    }
}

/// A pattern for the decimal number `id` with any zeros at its end, if it is such a number.
fn with_any_scale(id: &str) -> Option<String> {
    let (whole, fraction) = id.split_once('.').unwrap_or((id, ""));
    let digits = whole.strip_prefix('-').unwrap_or(whole);
    if digits.is_empty() || !digits.chars().chain(fraction.chars()).all(|c| c.is_ascii_digit()) {
        return None;
    }
    Some(match fraction.trim_end_matches('0') {
        "" => format!("^{whole}([.]0*)?$"),
        fraction => format!("^{whole}[.]{fraction}0*$"),
    })
}
