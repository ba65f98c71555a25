//! `graphalg sql`.

use std::path::PathBuf;

use super::arguments::{Bound, Call, example_value};
use super::pipeline::Pipeline;
use crate::diagnostic::Error;
use crate::executable::{Backend, Executable};
use crate::io::assignment;
use crate::ir::{Function, Level, Type};
use crate::passes::{Context, Known, Target};
use crate::sql::{self, Argument, Engine, Inputs, Request, TableColumns, TableName};

#[derive(Clone, Debug, Default, clap::Args)]
pub struct SqlOptions {
    #[command(flatten)]
    pub call: Call,
    #[arg(long, value_enum)]
    pub engine: Engine,
    /// The table to create
    #[arg(long, value_name = "TABLE")]
    pub into: String,
    /// Overwrite that table if it exists
    #[arg(long)]
    pub replace: bool,
    /// Each edge of a square input also stands for its reverse
    #[arg(long)]
    pub undirected: bool,
    /// The ids of a size symbol
    #[arg(long, value_name = "SYMBOL=TABLE(ID)", value_parser = assignment::<String>)]
    pub vertices: Vec<(String, String)>,
    /// Write the script here, whole or not at all
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    #[command(flatten)]
    pub pipeline: Pipeline,
}

pub fn sql(options: &SqlOptions) -> Result<String, Error> {
    let example = |ty: Type| if ty.is_matrix() { "'edges(src,dst)'" } else { example_value(ty) };
    let Bound { source, module, values } =
        options.call.bind("sql --engine postgres --into result", example)?;
    if module.level() == Level::Kernel {
        return Err(Error::usage("`kernel` IR is planned for the sparse backend")
            .help("give `sql` the source, or `dec` IR"));
    }
    let (function, passes) = (module.entry(), options.pipeline.passes(true)?);
    let into = TableName::parse(&options.into).map_err(|why| Error::usage(format!("in `--into`, {why}")))?;
    let inputs = inputs(function, &values, options, &into)?;

    let mut context =
        Context { target: Target::Sql, entry: function.name.clone(), ..options.pipeline.context() };
    for (position, (argument, ty)) in inputs.arguments.iter().zip(function.param_types()).enumerate() {
        if let Argument::Scalar(word) = *argument {
            context.arguments.insert(position, Known::Scalar(word));
            context.strict_fp |= ty.ring.is_unbounded(word);
        }
    }
    let compile = |strict_fp| {
        Executable::compile(
            &source,
            module.clone(),
            &passes,
            Backend::Sparse,
            Context { strict_fp, ..context.clone() },
        )
    };
    let (usual, careful) = (compile(context.strict_fp)?, compile(true)?);
    let request = Request {
        engine: options.engine,
        source: &source,
        inputs,
        into,
        replace: options.replace,
        strict_fp: context.strict_fp,
    };
    sql::script(&request, usual.function(), careful.function()).map_err(|error| source.error(&[error]))
}

fn inputs(
    function: &Function,
    values: &[String],
    options: &SqlOptions,
    into: &TableName,
) -> Result<Inputs, Error> {
    let table = |what: &str, text: &str, form: &str, counts: &[usize]| {
        let malformed = |why: String| Error::usage(format!("`{what}` takes {form}, but in `{text}` {why}"));
        let parsed = TableColumns::parse(text).map_err(malformed)?;
        if !counts.contains(&parsed.columns.len()) {
            return Err(malformed("the number of columns is wrong".to_string()));
        }
        match parsed.table.may_be(into) {
            true => Err(Error::new(format!(
                "`--into {into}` names the input of `{what}`, and inputs are only read"
            ))),
            false => Ok(parsed),
        }
    };
    let argument = |((name, text), ty): ((&String, &String), Type)| match ty {
        _ if ty.is_scalar() => ty.ring.parse_argument(name, text).map(Argument::Scalar).map_err(Error::new),
        _ if ty.is_matrix() => table(name, text, "TABLE(FROM,TO[,VALUE])", &[2, 3]).map(Argument::Table),
        _ if text.ends_with(')') && text.contains('(') => {
            table(name, text, "TABLE(ID[,VALUE])", &[1, 2]).map(Argument::Table)
        }
        _ if text.contains(char::is_control) => {
            Err(Error::new(format!("in `{name}`, an id holds a control character: put it in a table")))
        }
        _ => Ok(Argument::Ids(
            text.split(',').map(str::trim).filter(|id| !id.is_empty()).map(String::from).collect(),
        )),
    };
    let arguments: Vec<Argument> = function
        .params
        .iter()
        .zip(values)
        .zip(function.param_types())
        .map(argument)
        .collect::<Result<_, _>>()?;
    let vertices = options.vertices.iter().map(|(symbol, text)| {
        Ok((function.size_symbol(symbol)?, table("--vertices", text, "TABLE(ID)", &[1])?))
    });
    let vertices: Vec<_> = vertices.collect::<Result<_, Error>>()?;
    for dim in function.dims.symbols() {
        let gives = |(argument, ty): (&Argument, Type)| {
            matches!(argument, Argument::Table(_)) && ty.shape().contains(&dim)
        };
        if !arguments.iter().zip(function.param_types()).any(gives)
            && vertices.iter().all(|given| given.0 != dim)
        {
            let symbol = function.dims.name(dim);
            return Err(Error::new(format!("no table gives the ids of size `{symbol}`"))
                .help(format!("add `--vertices '{symbol}=TABLE(ID)'`")));
        }
    }
    Ok(Inputs { arguments, vertices, undirected: options.undirected })
}
