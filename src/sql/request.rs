//! What a script is to read, and where it is to write.

use super::dialect::Engine;
use super::names::{TableColumns, TableName};
use crate::diagnostic::{Source, Spelling};
use crate::ir::{Dim, Function, Type};
use crate::mechanism::Mechanisms;
use crate::semiring::{Domain, Word};

pub(crate) struct Request<'a> {
    pub engine: Engine,
    pub source: &'a Source,
    pub inputs: Inputs,
    pub into: TableName,
    pub replace: bool,
    pub strict_fp: bool,
    pub mechanisms: Mechanisms,
    pub spelling: Spelling,
}

#[derive(Clone, Debug)]
pub(crate) enum Input {
    /// One value at every position.
    Scalar(Word),
    Table(TableInput),
    /// If they were typed as one text with commas, that `whole` text may be one id.
    Ids {
        ids: Vec<String>,
        whole: Option<String>,
    },
}

#[derive(Clone, Debug)]
pub(crate) struct TableInput {
    pub source: TableColumns,
    /// The value of each row, if no column holds one.
    pub missing: Word,
    /// A NULL value stands for that too, and is no error.
    pub null_is_missing: bool,
    /// The program looks at more than which entries there are. Otherwise no value is an error.
    pub are_values_read: bool,
}

impl TableInput {
    /// The position of the values among its columns, when it is read as a `ty`.
    pub fn value_column(&self, ty: Type) -> Option<usize> {
        Some(ty.symbols().len()).filter(|&at| at < self.source.columns.len())
    }

    pub(super) fn has_reals(&self, ty: Type) -> bool {
        ty.ring.domain() == Domain::Real
            && (self.value_column(ty).is_some() || ty.ring.is_unbounded(self.missing))
    }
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
    pub fn tables(&self, function: &Function) -> Vec<(Type, &TableInput)> {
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
        self.tables(function).into_iter().any(|(ty, table)| table.has_reals(ty))
    }

    /// Each table that is read, once.
    pub(super) fn table_names(&self) -> Vec<&TableName> {
        let vertices = self.vertices.iter().map(|(_, source)| source);
        let arguments = self.arguments.iter().filter_map(|input| match input {
            Input::Table(table) => Some(&table.source),
            Input::Scalar(_) | Input::Ids { .. } => None,
        });
        let mut names = Vec::new();
        for source in vertices.chain(arguments) {
            if !names.contains(&&source.table) {
                names.push(&source.table);
            }
        }
        names
    }
}
