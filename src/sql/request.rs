//! What a script is to read, and where it is to write.

use super::dialect::Engine;
use super::names::{TableColumns, TableName};
use crate::diagnostic::{Source, Spelling};
use crate::ir::{Dim, Function, Type};
use crate::semiring::{Domain, Word};

pub(crate) struct Request<'a> {
    pub engine: Engine,
    pub source: &'a Source,
    pub inputs: Inputs,
    pub into: TableName,
    pub replace: bool,
    pub strict_fp: bool,
    pub spelling: Spelling,
}

#[derive(Clone, Debug)]
pub(crate) enum Input {
    Scalar(Word),
    Table(TableColumns),
    Ids(Vec<String>),
}

#[derive(Clone, Debug)]
pub(crate) struct Inputs {
    pub arguments: Vec<Input>,
    /// Every size symbol occurs here, or in the type of a table argument.
    pub vertices: Vec<(Dim, TableColumns)>,
    pub undirected: bool,
}

impl Inputs {
    /// The arguments that are tables, with the types of their parameters.
    pub fn tables(&self, function: &Function) -> Vec<(Type, &TableColumns)> {
        let mut tables = Vec::new();
        for (ty, input) in function.param_types().into_iter().zip(&self.arguments) {
            if let Input::Table(table) = input {
                tables.push((ty, table));
            }
        }
        tables
    }

    /// Whether any table has a column of reals.
    pub fn may_be_infinite(&self, function: &Function) -> bool {
        self.tables(function).into_iter().any(|(ty, table)| has_reals(ty, table))
    }
}

pub(super) fn has_reals(ty: Type, table: &TableColumns) -> bool {
    ty.ring.domain() == Domain::Real && table.columns.len() > ty.symbols().len()
}
