//! From the command line's values to a function's arguments. All inputs are read first, since each
//! size symbol has one set of ids that all inputs with that symbol share.

use std::path::Path;

use cranelift_entity::SecondaryMap;

use super::ids::{self, Ids, Index};
use super::market::{self, Market};
use super::stream::Stream;
use super::table::{self, Kind, Table};
use super::{ReadOptions, Reading, counted, display_name, error_at, excerpt};
use crate::diagnostic::{Error, did_you_mean};
use crate::exec::Sizes;
use crate::ir::{Dim, Function, Type};
use crate::limits;
use crate::memory::Bytes;
use crate::semiring::{Semiring, Word};
use crate::sparse::{Data, Mirror, Triples, assemble};

pub(crate) struct Loaded {
    pub args: Vec<Data>,
    pub ids: SecondaryMap<Dim, Ids>,
}

impl Default for Ids {
    fn default() -> Ids {
        Ids::Range { first: 1, len: 1 }
    }
}

impl Loaded {
    pub fn sizes(&self) -> Sizes {
        let mut sizes = Sizes::default();
        self.ids.iter().for_each(|(dim, ids)| sizes.set(dim, ids.len()));
        sizes
    }
}

enum Content {
    Scalar(Word),
    Market(Market),
    Table(Table),
    /// The value itself is ids, parted by commas.
    Listed,
}

struct Input<'a> {
    name: &'a str,
    value: &'a str,
    ty: Type,
    content: Content,
}

impl Input<'_> {
    /// The size symbol of each id in a row of a table.
    fn dims(&self) -> Vec<Dim> {
        self.ty.shape().into_iter().filter(|&dim| dim != Dim::ONE).collect()
    }

    fn describe(&self) -> String {
        format!("`{}` ({})", self.name, display_name(self.value))
    }
}

/// `values` has the text of each of the function's parameters.
pub(crate) fn load<'a>(
    function: &'a Function,
    values: &'a [String],
    options: &ReadOptions,
    reading: &mut Reading<'a>,
) -> Result<Loaded, Error> {
    let types = function.param_types();
    for symbol in options.dim.iter().map(|dim| &dim.0).chain(options.vertices.iter().map(|file| &file.0)) {
        function.size_symbol(symbol)?;
    }
    if values.iter().filter(|value| *value == "-").count() > 1 {
        return Err(Error::usage("only one input can be `-`, standard input"));
    }
    // The flags describe edge lists. They apply to vector files where there is no other kind.
    let (plain, has_matrix) = (
        ReadOptions { decimal: options.decimal, encoding: options.encoding, ..Default::default() },
        types.iter().any(|ty| ty.is_matrix()),
    );
    let mut inputs = Vec::new();
    for ((name, value), ty) in function.params.iter().zip(values).zip(types) {
        let content =
            read(name, value, ty, if ty.is_matrix() || !has_matrix { options } else { &plain }, reading)?;
        inputs.push(Input { name, value, ty, content });
    }
    let mut ids = SecondaryMap::new();
    for dim in function.dims.symbols() {
        ids[dim] = ids_of(function.dims.name(dim), dim, &inputs, options, reading)?;
    }
    if options.undirected
        && !inputs.iter().any(|input| input.ty.is_matrix() && input.ty.rows == input.ty.cols)
    {
        reading.notes.push("`--undirected` does nothing: no parameter is a square matrix".to_string());
    }
    let args = inputs
        .into_iter()
        .map(|input| bind(function, input, &ids, options, reading))
        .collect::<Result<_, _>>()?;
    Ok(Loaded { args, ids })
}

fn read<'a>(
    name: &str,
    path: &'a str,
    ty: Type,
    options: &ReadOptions,
    reading: &mut Reading<'a>,
) -> Result<Content, Error> {
    if ty.is_scalar() {
        return ty.ring.parse_argument(name, path).map(Content::Scalar).map_err(Error::new);
    }
    if ty.is_vector() && path != "-" && !Path::new(path).metadata().is_ok_and(|file| !file.is_dir()) {
        return Ok(Content::Listed);
    }
    let stream = Stream::open(path, reading)?;
    if market::has_banner(&stream.head) {
        return market::read(stream, ty.ring, ty.is_vector(), reading).map(Content::Market);
    }
    if path.to_lowercase().trim_end_matches(".gz").ends_with(".mtx") {
        let error = error_at(path, 1, "a Matrix Market file starts with a banner, and this has none");
        return Err(error.help("it reads like `%%MatrixMarket matrix coordinate real general`"));
    }
    let (text, kind) = (
        stream.into_text(options.encoding, reading)?,
        if ty.is_matrix() { Kind::Edges(ty.ring) } else { Kind::Entries(ty.ring) },
    );
    table::read(path, &text, kind, options, reading).map(Content::Table)
}

fn ids_in(columns: &[(&Table, usize)]) -> Ids {
    let numbers = ids::distinct(columns.iter().flat_map(|(table, column)| table.numbers(*column)));
    let (names, mut numbers) = (columns.iter().flat_map(|(table, column)| table.names(*column)), numbers);
    let (spelled, names): (Vec<&str>, Vec<&str>) = names.partition(|name| ids::plain_number(name).is_some());
    if !spelled.is_empty() {
        numbers = ids::distinct(
            numbers.iter().copied().chain(spelled.iter().filter_map(|name| ids::plain_number(name))),
        );
    }
    Ids::sorted(numbers, names.into_iter().map(str::to_string).collect())
}

fn ids_of(
    symbol: &str,
    dim: Dim,
    inputs: &[Input],
    options: &ReadOptions,
    reading: &mut Reading,
) -> Result<Ids, Error> {
    let (mut columns, mut claims, mut beside) = (Vec::new(), Vec::new(), None);
    for input in inputs {
        for (axis, _) in input.dims().into_iter().enumerate().filter(|&(_, own)| own == dim) {
            match &input.content {
                Content::Table(table) => columns.push((table, axis)),
                Content::Market(market) => {
                    let size = if input.ty.is_matrix() {
                        market.size[axis]
                    } else {
                        market.size[0] * market.size[1]
                    };
                    check_market_shape(input, market)?;
                    claims.push((
                        size,
                        format!("`{}` ({}:{})", input.name, display_name(input.value), market.size_line),
                    ));
                }
                _ => {}
            }
            let vertices =
                input.value.trim_end_matches(".gz").strip_suffix(".e").map(|stem| format!("{stem}.v"));
            let vertices = vertices
                .into_iter()
                .flat_map(|path| [format!("{path}.gz"), path])
                .rfind(|path| Path::new(path).is_file());
            beside = beside.or(vertices.filter(|_| input.ty.rows == input.ty.cols));
        }
    }
    let has_market = !claims.is_empty();
    let fixed = options.dim.iter().rfind(|flag| flag.0 == symbol).map(|flag| flag.1);
    let file = options.vertices.iter().rfind(|flag| flag.0 == symbol).map(|flag| flag.1.clone());
    let ids = match (file.or(beside.filter(|_| fixed.is_none())), fixed) {
        (Some(path), _) => {
            let monitor = reading.monitor;
            let mut own = Reading { memory_limit: reading.memory_limit, monitor, notes: Vec::new() };
            let text = Stream::open(&path, &own)?.into_text(options.encoding, &mut own)?;
            let table = table::read(&path, &text, Kind::Vertices, &ReadOptions::default(), &mut own)?;
            reading.notes.append(&mut own.notes);
            let (sorted, listed) = (ids_in(&[(&table, 0)]), has_market.then(|| table.in_order()));
            claims.push((sorted.len(), format!("the distinct ids in {path}")));
            // A Matrix Market file has positions only, so line k names position k.
            listed.filter(|listed| listed.len() == sorted.len()).map_or(sorted, Ids::Names)
        }
        (None, Some(len)) => Ids::Range { first: u64::from(has_market && columns.is_empty()), len },
        (None, None) if has_market => Ids::Range { first: 1, len: claims[0].0 },
        (None, None) if columns.is_empty() => {
            let error =
                Error::new(format!("no file gives the ids of size `{symbol}`{}", missing_file(inputs, dim)));
            return Err(
                error.help(format!("give them with `--dim {symbol}=N` or `--vertices {symbol}=FILE`"))
            );
        }
        (None, None) => ids_in(&columns),
    };
    claims.extend(fixed.map(|len| (len, "`--dim`".to_string())));
    if let Some((size, other)) = claims.iter().find(|claim| claim.0 != claims[0].0) {
        return Err(Error::new(format!(
            "sizes disagree: `{symbol}` is {} by {}, but {size} by {other}",
            claims[0].0, claims[0].1
        )));
    }
    if ids.len() > limits::DIMENSION || ids.len() > reading.memory_limit / 16 {
        let (len, most, memory) = (ids.len(), limits::DIMENSION, Bytes(reading.memory_limit as u128));
        return Err(Error::new(format!(
            "size `{symbol}` is {len}, past the limit: at most {most}, and 16 bytes each of the memory limit of {memory}"
        )));
    }
    reading.notes.extend(ids.twins().map(|[a, b]| {
        format!("`{}` and `{}` are spelled differently, so they are two ids", excerpt(a), excerpt(b))
    }));
    Ok(ids)
}

fn missing_file(inputs: &[Input], dim: Dim) -> String {
    let listed =
        inputs.iter().find(|input| matches!(input.content, Content::Listed) && input.ty.length() == dim);
    listed.map_or(String::new(), |input| format!(", and `{}` is no file", excerpt(input.value)))
}

fn check_market_shape(input: &Input, market: &Market) -> Result<(), Error> {
    let [rows, cols] = market.size;
    let wanted = match input.ty {
        ty if ty.is_vector() && rows != 1 && cols != 1 => "a vector",
        ty if ty.rows == ty.cols && rows != cols => "square",
        _ => return Ok(()),
    };
    Err(error_at(
        input.value,
        market.size_line,
        format!("`{}` must be {wanted}, but this is {rows} × {cols}", input.name),
    ))
}

fn bind(
    function: &Function,
    input: Input,
    ids: &SecondaryMap<Dim, Ids>,
    options: &ReadOptions,
    reading: &mut Reading,
) -> Result<Data, Error> {
    let (ty, dims, described) = (input.ty, input.dims(), input.describe());
    let unknown = |axis: usize, id: &str| {
        format!(
            "`{}` is not among the ids of `{}`: {}",
            excerpt(id),
            function.dims.name(dims[axis]),
            ids[dims[axis]].describe()
        )
    };
    let mut size = [0, 1].map(|axis| dims.get(axis).map_or(1, |&dim| ids[dim].len()));
    let is_listed = matches!(input.content, Content::Listed);
    let (parts, mut mirror, zero_weights) = match input.content {
        Content::Scalar(word) => return Ok(Data::Scalar(word)),
        Content::Market(market) => {
            size = market.size;
            (market.parts, market.mirror, market.zero_weights)
        }
        Content::Table(table) => {
            let (first, zero_weights) = (Index::new(&ids[dims[0]]), table.zero_weights);
            let second = dims.get(1).filter(|&&dim| dim != dims[0]).map(|&dim| Index::new(&ids[dim]));
            let indices = [&first, second.as_ref().unwrap_or(&first)];
            (table.resolve(&indices[..dims.len()], unknown)?, Mirror::None, zero_weights)
        }
        Content::Listed => {
            let positions = listed(input.name, input.value, &ids[dims[0]], |id| unknown(0, id))?;
            (vec![Triples { positions, words: Vec::new() }], Mirror::None, 0)
        }
    };
    if options.undirected && mirror == Mirror::None && ty.is_matrix() && ty.rows == ty.cols {
        mirror = Mirror::Undirected;
    }
    let (matrix, repeats) = assemble(ty.ring, size, parts, mirror);
    if repeats > 0 && !is_listed {
        let repeats = counted(repeats, "repeated entry was", "repeated entries were");
        reading.notes.push(format!("{described}: {repeats} combined with the addition of `{}`", ty.ring));
    }
    if zero_weights > 0 {
        let edges = counted(zero_weights, "edge has", "edges have");
        reading.notes.push(format!(
            "{described}: {edges} weight 0, and as `{}` a listed edge is true",
            Semiring::Bool
        ));
    }
    Ok(if ty.is_matrix() { Data::Matrix(matrix) } else { Data::Vector(matrix.to_vector()) })
}

/// The positions of the ids in `value`, each once.
fn listed(
    name: &str,
    value: &str,
    ids: &Ids,
    unknown: impl Fn(&str) -> String,
) -> Result<Vec<[u32; 2]>, Error> {
    let index = Index::new(ids);
    // An id may itself hold a comma.
    let parts: Vec<&str> =
        if index.of_text(value).is_some() { vec![value] } else { value.split(',').map(str::trim).collect() };
    let position = |id: &str| {
        index.of_text(id).map(|position| [position, 0]).ok_or_else(|| {
            let is_like_a_path = value.contains('/') || Path::new(value).extension().is_some();
            let help = did_you_mean(id, index.names())
                .or(is_like_a_path.then(|| format!("there is no file `{value}` either")));
            help.into_iter().fold(Error::new(format!("in `{name}`, {}", unknown(id))), Error::help)
        })
    };
    let mut positions: Vec<[u32; 2]> =
        parts.into_iter().filter(|id| !id.is_empty()).map(position).collect::<Result<_, _>>()?;
    positions.sort_unstable();
    positions.dedup();
    Ok(positions)
}
