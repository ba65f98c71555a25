//! A function's parameters, outside the engine.

use super::arguments::{Argument, Arguments};
use super::planner::Planner;
use crate::diagnostic::{Error, ErrorKind, did_you_mean};
use crate::io::Given;
use crate::ir::{self, Dim, Function};
use crate::semiring::Semiring;

/// The type of a parameter or a result. It displays as programs spell it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Type {
    /// The semiring of its values.
    pub semiring: Semiring,
    /// The size symbol of its rows, or `None` if it has one row.
    pub rows: Option<String>,
    /// The size symbol of its columns, or `None` if it has one column.
    pub cols: Option<String>,
}

impl Type {
    pub(super) fn of(ty: ir::Type, function: &Function) -> Type {
        let symbol = |dim: Dim| (dim != Dim::ONE).then(|| function.dims.name(dim).to_string());
        Type { semiring: ty.ring, rows: symbol(ty.rows), cols: symbol(ty.cols) }
    }

    /// Whether it has one row and one column.
    pub fn is_scalar(&self) -> bool {
        self.rows.is_none() && self.cols.is_none()
    }

    /// Whether neither of its sizes is 1. What is neither this nor a scalar is a vector.
    pub fn is_matrix(&self) -> bool {
        self.rows.is_some() && self.cols.is_some()
    }
}

impl std::fmt::Display for Type {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let [rows, cols] = [&self.rows, &self.cols].map(|symbol| symbol.as_deref().unwrap_or("1"));
        f.write_str(&ir::spell_type(rows, cols, self.semiring.name()))
    }
}

/// A parameter of a function.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Parameter {
    /// Its name.
    pub name: String,
    /// Its type.
    pub ty: Type,
    /// The value that it takes without an argument. A default in the signature of a vector or a matrix
    /// fills every position; any other is as [`Argument::text`] reads it.
    pub default: Option<String>,
}

pub(super) fn parameters(planner: &Planner) -> Vec<Parameter> {
    let function = planner.function();
    let parameter = |(at, ty): (usize, ir::Type)| Parameter {
        name: function.params[at].clone(),
        ty: Type::of(ty, function),
        default: function.defaults[at]
            .map(|word| ty.ring.show(word))
            .or(planner.directives[at].default.clone()),
    };
    function.param_types().into_iter().enumerate().map(parameter).collect()
}

/// What the parameter at `position` takes without an argument.
pub(super) fn default(planner: &Planner, position: usize) -> Option<Argument> {
    match planner.function().defaults[position] {
        Some(word) => Some(Argument::of(Given::Filled(word))),
        None => planner.directives[position].default.as_deref().map(Argument::text),
    }
}

/// Checks that the function's results can be the columns of one table.
pub(super) fn check_side_by_side(function: &Function) -> Result<(), Error> {
    if function.results.len() == 1 {
        return Ok(());
    }
    let first = function.result_type();
    let mut columns: Vec<String> = ["id", "row", "col", "row_id", "col_id"].map(String::from).to_vec();
    for (name, ty) in function.results.iter().zip(function.result_types()) {
        let cause = if ty.symbols() != first.symbols() {
            let [own, other] = [ty, first].map(|ty| function.dims.show(ty));
            format!("it is `{own}`, and `{}` is `{other}`", function.results[0])
        } else if columns.contains(&name.to_lowercase()) {
            "another column may have its name".to_string()
        } else {
            columns.push(name.to_lowercase());
            continue;
        };
        return Err(Error::usage(format!("`{name}` cannot be listed beside the others: {cause}"))
            .help("ask for it alone"));
    }
    Ok(())
}

fn wrong_arguments(function: &Function, message: String) -> Error {
    Error::new(message)
        .with_kind(ErrorKind::Arguments)
        .help(format!("the function is `{}`", function.signature()))
}

pub(super) fn position_of(function: &Function, name: &str) -> Result<usize, Error> {
    if let Some(position) = function.params.iter().position(|own| own == name) {
        return Ok(position);
    }
    let hint = did_you_mean(name, function.params.iter().map(String::as_str));
    let hint = hint.map_or(String::new(), |hint| format!("; {hint}"));
    Err(wrong_arguments(function, format!("there is no parameter `{name}`{hint}")))
}

/// An argument for each parameter, in order.
pub(super) fn in_order(planner: &Planner, arguments: &Arguments) -> Result<Vec<Argument>, Error> {
    let function = planner.function();
    for name in arguments.0.keys() {
        position_of(function, name)?;
    }
    let mut all = Vec::new();
    let mut missing = Vec::new();
    for (position, name) in function.params.iter().enumerate() {
        match arguments.0.get(name).cloned().or_else(|| default(planner, position)) {
            Some(argument) => all.push(argument),
            None => missing.push(format!("`{name}`")),
        }
    }
    if !missing.is_empty() {
        return Err(wrong_arguments(function, format!("missing an argument for {}", missing.join(" and "))));
    }
    Ok(all)
}
