//! From a caller's tables and options to a script.

use super::arguments::Argument;
use super::planner::Planner;
use super::signature;
use crate::diagnostic::{Diagnostic, Error, Message, Setting, Spelling, message};
use crate::executable::Backend;
use crate::io::{Authority, Given, Weights};
use crate::ir::{Function, Level, Type};
use crate::passes::{Context, Known, Target};
use crate::sql::{self, Engine, Input, Inputs, Request, TableColumns, TableInput, TableName};

/// What [`Program::sql`](crate::Program::sql) makes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Script {
    /// One statement for the engine.
    pub text: String,
    /// What the user should know about how it reads the inputs.
    pub notes: Vec<Diagnostic>,
}

/// Where and how a script runs. Start from [`SqlOptions::new`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SqlOptions {
    /// The database.
    pub engine: Engine,
    /// The table to create, as `TABLE` or `SCHEMA.TABLE`.
    pub into: String,
    /// Overwrites that table if it exists.
    pub replace: bool,
    /// Each edge of a square input also stands for its reverse.
    pub undirected: bool,
    /// The value of an edge whose table has no column of values, or holds NULL there.
    pub missing: Option<String>,
    /// Size symbols, each with the `TABLE(ID)` that has its ids.
    pub vertices: Vec<(String, String)>,
    /// What the script's own messages call these settings.
    pub spelling: Spelling,
}

impl SqlOptions {
    /// For a script that creates the table `into`, and fails if that exists.
    pub fn new(engine: Engine, into: &str) -> SqlOptions {
        SqlOptions {
            engine,
            into: into.to_string(),
            replace: false,
            undirected: false,
            missing: None,
            vertices: Vec::new(),
            spelling: Setting::in_rust,
        }
    }
}

/// There is one of `arguments` for each parameter.
pub(super) fn script(
    planner: &Planner,
    arguments: &[Argument],
    options: &SqlOptions,
) -> Result<Script, Error> {
    if planner.module.level() == Level::Kernel {
        let error = Error::usage("`kernel` IR is planned for the sparse backend");
        return Err(error.help("give `sql` the source, or `dec` IR"));
    }
    let function = planner.function();
    signature::check_side_by_side(function)?;
    let into = TableName::parse(&options.into)
        .map_err(|why| Error::usage(message!["in ", Setting::Into, ", ", why]))?;
    let weights = planner.weights(options.missing.as_deref())?;
    let inputs = Tables { function, into: &into }.inputs(arguments, &weights, options)?;
    let notes = notes_on_weights(function, &inputs, &weights);

    let mut context = Context { target: Target::Sql, ..planner.context() };
    for (position, (input, ty)) in inputs.arguments.iter().zip(function.param_types()).enumerate() {
        if let Input::Scalar(word) = *input {
            context.arguments.insert(position, Known::Scalar(word));
            context.strict_fp |= ty.ring.is_unbounded(word);
        }
    }
    let Context { strict_fp, mechanisms, .. } = context;
    let usual = planner.compile(Backend::Sparse, context.clone())?;
    let mut careful = None;
    if !strict_fp && inputs.may_be_infinite(function) {
        careful = Some(planner.compile(Backend::Sparse, Context { strict_fp: true, ..context })?);
    }
    let SqlOptions { engine, replace, spelling, .. } = *options;
    let request =
        Request { engine, source: &planner.source, inputs, into, replace, strict_fp, mechanisms, spelling };
    let careful = careful.as_ref().map(|careful| careful.function());
    let text =
        sql::script(&request, usual.function(), careful).map_err(|error| planner.source.error(&[error]))?;
    Ok(Script { text, notes })
}

fn notes_on_weights(function: &Function, inputs: &Inputs, weights: &[Weights]) -> Vec<Diagnostic> {
    let mut notes = Vec::new();
    for (at, ty) in function.param_types().into_iter().enumerate().filter(|(_, ty)| ty.is_matrix()) {
        let Input::Table(input) = &inputs.arguments[at] else { continue };
        let described = format!("`{}` ({})", function.params[at], input.source.table);
        let note = match input.value_column(ty) {
            Some(_) => weights[at].note_on_some(&described),
            None => weights[at].note_on_none(&described),
        };
        notes.extend(note.map(Diagnostic::note));
    }
    notes
}

/// Reads the names of a function's input tables.
struct Tables<'a> {
    function: &'a Function,
    into: &'a TableName,
}

/// How a table is to be written, and the numbers of columns that it may have.
struct Form(&'static str, &'static [usize]);

const EDGES: Form = Form("TABLE(FROM,TO[,VALUE])", &[2, 3]);
const ENTRIES: Form = Form("TABLE(ID[,VALUE])", &[1, 2]);
const VERTICES: Form = Form("TABLE(ID)", &[1]);

impl Tables<'_> {
    fn inputs(
        &self,
        arguments: &[Argument],
        weights: &[Weights],
        options: &SqlOptions,
    ) -> Result<Inputs, Error> {
        let function = self.function;
        let mut inputs =
            Inputs { arguments: Vec::new(), vertices: Vec::new(), undirected: options.undirected };
        for (at, ty) in function.param_types().into_iter().enumerate() {
            inputs.arguments.push(self.input(&function.params[at], ty, &arguments[at].0, weights[at])?);
        }
        for (symbol, text) in &options.vertices {
            let dim = function.size_symbol(symbol)?;
            inputs
                .vertices
                .push((dim, self.table(Setting::VertexTable(symbol.clone()).into(), text, VERTICES)?));
        }
        for dim in function.dims.symbols() {
            let is_given = inputs.tables(function).into_iter().any(|(ty, _)| ty.shape().contains(&dim))
                || inputs.vertices.iter().any(|&(own, _)| own == dim);
            if !is_given {
                let symbol = function.dims.name(dim);
                let error = Error::new(format!("no table gives the ids of size `{symbol}`"));
                return Err(error.help(message!["add ", Setting::VertexTable(symbol.to_string())]));
            }
        }
        Ok(inputs)
    }

    fn input(&self, name: &str, ty: Type, given: &Given, weights: Weights) -> Result<Input, Error> {
        let table = |text, form| {
            let source = self.table(format!("`{name}`").into(), text, form)?;
            let null_is_missing = weights.authority == Authority::Caller;
            let Weights { missing, are_read: are_values_read, .. } = weights;
            Ok(Input::Table(TableInput { source, missing, null_is_missing, are_values_read }))
        };
        let mut whole = None;
        let ids: Vec<String> = match given {
            _ if ty.is_scalar() => return given.scalar(name, ty.ring).map(Input::Scalar).map_err(Error::new),
            Given::Filled(word) => return Ok(Input::Scalar(*word)),
            Given::Text(text) if ty.is_matrix() => return table(text, EDGES),
            Given::Text(text) if text.ends_with(')') && text.contains('(') => return table(text, ENTRIES),
            Given::Text(text) => {
                whole = text.contains(',').then(|| text.clone());
                text.split(',').map(str::trim).filter(|id| !id.is_empty()).map(String::from).collect()
            }
            Given::Ids(ids) if ty.is_vector() => ids.texts(),
            _ => {
                let message = format!("in a script, `{name}` takes a table, but is given {}", given.kind());
                return Err(Error::usage(message));
            }
        };
        if ids.iter().any(|id| id.contains(char::is_control)) {
            return Err(Error::new(format!(
                "in `{name}`, an id holds a control character: put it in a table"
            )));
        }
        Ok(Input::Ids { ids, whole: whole.filter(|text| !text.contains(char::is_control)) })
    }

    fn table(&self, what: Message, text: &str, Form(form, counts): Form) -> Result<TableColumns, Error> {
        let malformed =
            |why: &str| Error::usage(message![what.clone(), format!(" takes {form}, but in `{text}` {why}")]);
        let parsed = TableColumns::parse(text).map_err(|why| malformed(&why))?;
        if !counts.contains(&parsed.columns.len()) {
            return Err(malformed("the number of columns is wrong"));
        }
        if parsed.table.may_be(self.into) {
            let start = format!("the target `{}` is the input of ", self.into);
            return Err(Error::new(message![start, what, ", and inputs are only read"]));
        }
        Ok(parsed)
    }
}
