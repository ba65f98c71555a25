//! The statements of ops that wait until they are needed. They are written wherever that may be, each
//! under a flag that lets them run once.

use cranelift_entity::SecondaryMap;

use super::statement::Statement;
use crate::ir::{Op, Value};

struct Waiting {
    /// It runs the op's statements unless they have run.
    statement: Option<Statement>,
    /// The earlier ones that it reads, by position.
    needs: Vec<usize>,
}

#[derive(Default)]
pub(super) struct WaitingOps {
    all: Vec<Waiting>,
    positions: SecondaryMap<Value, Option<usize>>,
    /// Those that have surely run at this point of the script, in the order of that.
    done: Vec<usize>,
}

impl WaitingOps {
    /// `flag` is a variable that is false until the `statements` of `op` have run.
    pub fn add(&mut self, op: &Op, flag: &str, mut statements: Vec<Statement>) {
        let mut needs = Vec::new();
        op.for_each_use(&mut |value| needs.extend(self.positions[value]));
        let mut statement = None;
        if !statements.is_empty() {
            statements.push(Statement::Set(flag.to_string(), "TRUE".to_string()));
            statement = Some(Statement::If {
                condition: format!("NOT {flag}"),
                then: statements,
                otherwise: Vec::new(),
            });
        }
        for &result in &op.results {
            self.positions[result] = Some(self.all.len());
        }
        self.all.push(Waiting { statement, needs });
    }

    /// The statements after which all of `values` have been computed.
    pub fn demand(&mut self, values: &[Value]) -> Vec<Statement> {
        let mut pending: Vec<usize> = values.iter().filter_map(|&value| self.positions[value]).collect();
        let first_new = self.done.len();
        while let Some(at) = pending.pop() {
            if !self.done.contains(&at) {
                self.done.push(at);
                pending.extend(&self.all[at].needs);
            }
        }
        self.done[first_new..].sort_unstable();
        self.done[first_new..].iter().filter_map(|&at| self.all[at].statement.clone()).collect()
    }

    /// The start of statements that may not run.
    pub fn enter(&self) -> Scope {
        Scope { known: self.all.len(), done: self.done.len() }
    }

    pub fn leave(&mut self, scope: Scope) {
        self.done.truncate(scope.done);
        // What was put off within them is out of sight from here on.
        for waiting in &mut self.all[scope.known..] {
            waiting.statement = None;
        }
    }
}

pub(super) struct Scope {
    known: usize,
    done: usize,
}
