//! `L = pickAny(L + M * L)` in a loop that surely reaches its fixpoint, which any schedule gives.

use super::lowering::Lowering;
use super::relation::Relation;
use super::statement::{Statement, nested};
use crate::semiring::Semiring;

impl Lowering<'_> {
    pub fn least_labels(&mut self, matrix: &Relation, both_ways: bool, start: &Relation) -> Relation {
        let edges = self.non_zero(matrix);
        let start_rows = self.non_zero(start);
        if !both_ways {
            return self.spread_changes(&edges, start);
        }
        let roots = self.contract(&edges, matrix);
        let least = format!(
            "SELECT r.j AS root, MIN(s.j) AS j FROM {roots} AS r JOIN {start_rows} AS s ON s.i = r.i GROUP BY r.j"
        );
        let labels = format!(
            "SELECT r.i, m.j, TRUE AS v FROM {roots} AS r\nJOIN {} AS m ON m.root = r.j",
            nested(&least)
        );
        Relation::of_query(start.ty, labels)
    }

    /// Repeats `body` until `condition` holds after its first statement.
    fn until(&mut self, condition: String, mut body: Vec<Statement>) -> Statement {
        let label = self.script.label();
        body.insert(1, Statement::LeaveIf(label.clone(), condition));
        Statement::While { label, condition: "TRUE".to_string(), body }
    }

    /// Along directed edges, each round sends on only the labels that just changed.
    fn spread_changes(&mut self, edges: &str, start: &Relation) -> Relation {
        let [labels, changed, next_labels, next_changed] =
            ["labels", "changed", "next", "next"].map(|role| self.script.table_for(role, start.ty));
        let best = nested(&format!(
            "SELECT a.i, MIN(c.j) AS j FROM {edges} AS a JOIN {changed} AS c ON c.i = a.j GROUP BY a.i"
        ));
        let improved = format!(
            "SELECT i, o.j, TRUE AS v FROM {best} AS o\nLEFT JOIN {labels} AS l USING (i) WHERE l.j IS NULL OR o.j < l.j"
        );
        let merged = format!(
            "SELECT i, COALESCE(c.j, l.j) AS j, TRUE AS v FROM {labels} AS l FULL JOIN {next_changed} AS c USING (i)"
        );
        let round = vec![
            Statement::Fill(next_changed.clone(), improved),
            Statement::Fill(next_labels.clone(), merged),
            Statement::Move { from: next_labels, to: labels.clone() },
            Statement::Move { from: next_changed.clone(), to: changed.clone() },
        ];
        let rounds = self.until(format!("NOT EXISTS (SELECT 1 FROM {next_changed})"), round);
        let first = format!("SELECT i, MIN(j) AS j, TRUE AS v FROM {} AS t GROUP BY i", self.non_zero(start));
        self.out.extend([
            Statement::Fill(labels.clone(), first),
            Statement::Fill(changed, format!("SELECT * FROM {labels}")),
            rounds,
        ]);
        Relation::of_table(start.ty, labels)
    }

    /// A table of each vertex and the least of its component. Each round hooks every vertex to its
    /// least neighbour, and keeps only the edges between the trees that this makes. So the rounds
    /// are few whatever the diameter, and all but the first are small.
    fn contract(&mut self, edges: &str, matrix: &Relation) -> String {
        let [roots, links, hooks, next] =
            ["roots", "links", "hooks", "next"].map(|role| self.script.table_for(role, matrix.ty));
        let is_first = self.assign("is_first", Semiring::Bool, "TRUE".to_string());
        let left = nested(&format!(
            "SELECT i, j FROM {edges} AS t WHERE {is_first}\nUNION ALL SELECT i, j FROM {links}"
        ));
        let followed = |table: &str| {
            format!(
                "SELECT a.i, COALESCE(h.j, a.j) AS j, TRUE AS v FROM {table} AS a LEFT JOIN {hooks} AS h ON h.i = a.j"
            )
        };
        let replace = |table: &str, query: String| {
            [
                Statement::Fill(next.clone(), query),
                Statement::Move { from: next.clone(), to: table.to_string() },
            ]
        };

        let mut shortcut = vec![Statement::Comment("point every hook at the root of its tree".to_string())];
        shortcut.extend(replace(&hooks, followed(&hooks)));
        let are_flat = format!("NOT EXISTS (SELECT 1 FROM {hooks} AS a JOIN {hooks} AS h ON h.i = a.j)");
        let shortcuts = self.until(are_flat, shortcut);
        let hooked = format!(
            "SELECT GREATEST(i, j) AS i, MIN(LEAST(i, j)) AS j, TRUE AS v FROM {left} AS t\nWHERE i <> j GROUP BY GREATEST(i, j)"
        );
        let between_trees = format!(
            "SELECT DISTINCT COALESCE(a.j, e.i) AS i, COALESCE(b.j, e.j) AS j, TRUE AS v FROM {left} AS e\n\
             LEFT JOIN {hooks} AS a ON a.i = e.i LEFT JOIN {hooks} AS b ON b.i = e.j\n\
             WHERE COALESCE(a.j, e.i) <> COALESCE(b.j, e.j)"
        );
        let mut round = vec![Statement::Fill(hooks.clone(), hooked), shortcuts];
        round.extend(replace(&roots, followed(&roots)));
        round.extend(replace(&links, between_trees));
        round.push(Statement::Set(is_first, "FALSE".to_string()));
        let rounds = self.until(format!("NOT EXISTS (SELECT 1 FROM {hooks})"), round);
        self.out.extend([
            Statement::Fill(
                roots.clone(),
                format!("SELECT i, i AS j, TRUE AS v FROM {}", self.ids(matrix.ty.rows)),
            ),
            Statement::Fill(links, format!("SELECT * FROM {roots} WHERE FALSE")),
            rounds,
        ]);
        roots
    }
}
