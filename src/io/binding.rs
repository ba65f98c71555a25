//! From what the caller gives to a function's arguments. All inputs are read first, since each size
//! symbol has one set of ids that all inputs with that symbol share.

use std::path::Path;
use std::sync::Arc;

use cranelift_entity::SecondaryMap;

use super::argument::Given;
use super::id_sets::Evidence;
use super::ids::{IdSet, Index};
use super::input::{Content, Input, file_of};
use super::options::ReadOptions;
use super::placed::Placed;
use super::reading::{Reading, is_standard_input};
use super::table::Table;
use crate::diagnostic::{Error, Setting, did_you_mean, message};
use crate::ir::{Dim, Function, Type};
use crate::sparse::{Data, Matrix, Mirror, Triples, assemble};
use crate::text::{counted, excerpt};

/// The ids of each size symbol. The size 1 has the one id `1`.
pub(crate) type IdSets = SecondaryMap<Dim, Arc<IdSet>>;

#[derive(Clone)]
pub(crate) struct Loaded {
    pub args: Vec<Data>,
    pub ids: IdSets,
}

pub(crate) struct Loader<'a> {
    pub function: &'a Function,
    pub options: &'a ReadOptions,
    pub reading: &'a mut Reading,
}

impl<'a> Loader<'a> {
    /// `given` has something for each of the function's parameters.
    pub fn load(mut self, given: &[&'a Given]) -> Result<Loaded, Error> {
        let function = self.function;
        let types = function.param_types();
        self.check_call(given, &types)?;
        let mut inputs = Vec::new();
        for (position, given) in given.iter().enumerate() {
            inputs.push(self.read(position, given)?);
        }
        Evidence::gather("1", Dim::ONE, &inputs).check_sizes()?;
        let mut ids = IdSets::new();
        for dim in function.dims.symbols() {
            ids[dim] =
                Evidence::gather(function.dims.name(dim), dim, &inputs).settle(self.options, self.reading)?;
        }
        if self.options.undirected && !types.iter().any(|ty| ty.is_square()) {
            self.reading
                .note(message![Setting::Undirected, " does nothing: no parameter is a square matrix"]);
        }
        let args = inputs.into_iter().map(|input| self.bind(input, &ids)).collect::<Result<_, _>>()?;
        Ok(Loaded { args, ids })
    }

    /// A new argument for one parameter, over the ids that were settled before.
    pub fn load_one(mut self, position: usize, given: &'a Given, ids: &IdSets) -> Result<Data, Error> {
        let input = self.read(position, given)?;
        let inputs = std::slice::from_ref(&input);
        Evidence::gather("1", Dim::ONE, inputs).check_sizes()?;
        for dim in input.ty.symbols() {
            Evidence::gather(self.function.dims.name(dim), dim, inputs).check_against(&ids[dim])?;
        }
        self.bind(input, ids)
    }

    fn check_call(&self, given: &[&Given], types: &[Type]) -> Result<(), Error> {
        let sized = self.options.sizes.iter().map(|(symbol, _)| symbol);
        for symbol in sized.chain(self.options.vertices.iter().map(|(symbol, _)| symbol)) {
            self.function.size_symbol(symbol)?;
        }
        let files = given.iter().zip(types).filter_map(|(given, &ty)| file_of(given, ty));
        if files.filter(|path| is_standard_input(path)).count() > 1 {
            return Err(Error::usage("only one input can be `-`, standard input"));
        }
        Ok(())
    }

    fn read(&mut self, position: usize, given: &'a Given) -> Result<Input<'a>, Error> {
        let types = self.function.param_types();
        let ty = types[position];
        // The options describe edge lists. They apply to vector files where there is no other kind.
        let is_described = ty.is_matrix() || !types.iter().any(|ty| ty.is_matrix());
        let options = if is_described { self.options } else { &self.options.without_layout() };
        Input::read(&self.function.params[position], ty, given, options, self.reading)
    }

    fn bind(&mut self, input: Input, ids: &IdSets) -> Result<Data, Error> {
        let ty = input.ty;
        let described = input.describe();
        let numbering = Numbering { function: self.function, name: input.name, dims: ty.symbols(), ids };
        let is_undirected = self.options.undirected && ty.is_square();
        let mut placed = match input.content {
            Content::Scalar(word) => return Ok(Data::Scalar(word)),
            Content::Built(built) if !is_undirected => return Ok(as_data(built.matrix.clone(), ty)),
            Content::Built(built) => numbering.placed(vec![Triples::of(&built.matrix)]),
            Content::Placed(placed) => placed,
            Content::Keyed(table) => numbering.table(table)?,
            Content::Listed(text) => numbering.listed(text)?,
            Content::Ids(column) => {
                let spelled: Vec<_> = (0..column.len()).map(|row| column.text(row)).collect();
                numbering.ones_at(&numbering.index(0), spelled.iter().map(|id| &**id), None)?
            }
        };
        if is_undirected && placed.mirror == Mirror::None {
            placed.mirror = Mirror::Undirected;
        }
        let (matrix, repeats) = assemble(ty.ring, placed.size, placed.parts, placed.mirror);
        if repeats > 0 {
            let repeats = counted(repeats, "repeated entry was", "repeated entries were");
            self.reading.note(format!("{described}: {repeats} combined with the addition of `{}`", ty.ring));
        }
        if placed.zero_weights > 0 {
            let edges = counted(placed.zero_weights, "edge has", "edges have");
            self.reading.note(format!("{described}: {edges} weight 0, and as `bool` a listed edge is true"));
        }
        Ok(as_data(matrix, ty))
    }
}

fn as_data(matrix: Matrix, ty: Type) -> Data {
    if ty.is_matrix() {
        Data::Matrix(matrix)
    } else if ty.is_vector() {
        Data::Vector(matrix.to_vector())
    } else {
        Data::Scalar(matrix.get(0, 0))
    }
}

/// Turns the ids in one input into positions.
struct Numbering<'a> {
    function: &'a Function,
    /// That of the parameter.
    name: &'a str,
    /// The symbol of each id that an entry has.
    dims: Vec<Dim>,
    ids: &'a IdSets,
}

impl Numbering<'_> {
    fn index(&self, axis: usize) -> Index<'_> {
        Index::new(&self.ids[self.dims[axis]])
    }

    fn unknown(&self, axis: usize, id: &str) -> String {
        let dim = self.dims[axis];
        format!(
            "`{}` is not among the ids of `{}`: {}",
            excerpt(id),
            self.function.dims.name(dim),
            self.ids[dim].describe()
        )
    }

    fn placed(&self, parts: Vec<Triples>) -> Placed {
        let size = [0, 1].map(|axis| self.dims.get(axis).map_or(1, |&dim| self.ids[dim].len()));
        Placed { size, size_line: 0, parts, mirror: Mirror::None, zero_weights: 0 }
    }

    fn table(&self, table: Table) -> Result<Placed, Error> {
        let first = self.index(0);
        let has_other_symbol = self.dims.iter().any(|&dim| dim != self.dims[0]);
        let second = has_other_symbol.then(|| self.index(1));
        let indices = [&first, second.as_ref().unwrap_or(&first)];
        let zero_weights = table.zero_weights;
        let parts = table.resolve(&indices[..self.dims.len()], &|axis, id| self.unknown(axis, id))?;
        Ok(Placed { zero_weights, ..self.placed(parts) })
    }

    fn listed(&self, text: &str) -> Result<Placed, Error> {
        let index = self.index(0);
        // An id may itself hold a comma.
        let ids: Vec<&str> =
            if index.of_text(text).is_some() { vec![text] } else { text.split(',').map(str::trim).collect() };
        let is_like_a_path = text.contains('/') || Path::new(text).extension().is_some();
        let help = is_like_a_path.then(|| format!("there is no file `{text}` either"));
        self.ones_at(&index, ids.into_iter().filter(|id| !id.is_empty()), help)
    }

    /// A vector with one at each of `ids`. An unknown id that resembles no other gets `help`.
    fn ones_at<'b>(
        &self,
        index: &Index,
        ids: impl Iterator<Item = &'b str>,
        help: Option<String>,
    ) -> Result<Placed, Error> {
        let mut positions = Vec::new();
        for id in ids {
            let Some(position) = index.of_text(id) else {
                let error = Error::new(format!("in `{}`, {}", self.name, self.unknown(0, id)));
                return Err(match did_you_mean(id, index.names()).or(help) {
                    Some(help) => error.help(help),
                    None => error,
                });
            };
            positions.push([position, 0]);
        }
        positions.sort_unstable();
        positions.dedup();
        Ok(self.placed(vec![Triples { positions, words: Vec::new() }]))
    }
}
