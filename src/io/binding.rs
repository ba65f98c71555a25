//! From what the caller gives to a function's arguments. All inputs are read first, since each size
//! symbol has one set of ids that all inputs with that symbol share.

use std::path::Path;
use std::sync::Arc;

use cranelift_entity::SecondaryMap;

use super::argument::Given;
use super::id_sets::Evidence;
use super::ids::IdSet;
use super::input::{Content, Input, file_of, listed_ids};
use super::keyed::Table;
use super::options::{Layout, ReadOptions};
use super::reading::{Reading, is_standard_input};
use super::wanted::{Shape, Wanted};
use super::weights::{Authority, Tally, Weights};
use crate::diagnostic::{Error, Setting, did_you_mean, message};
use crate::ir::{Dim, Function, Type};
use crate::semiring::Semiring;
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
    /// For each of its parameters.
    pub weights: &'a [Weights],
    pub options: &'a ReadOptions,
    pub reading: &'a mut Reading,
}

/// The entries of one input, by position.
#[derive(Default)]
struct Listing {
    one_way: Vec<Triples>,
    /// Those that their file calls undirected.
    both_ways: Vec<Triples>,
    /// Only one triangle of the matrix is stored, whatever the caller says about directions.
    is_half: bool,
}

impl Listing {
    fn of(one_way: Triples) -> Listing {
        Listing { one_way: vec![one_way], ..Listing::default() }
    }
}

fn has_entries(parts: &[Triples]) -> bool {
    parts.iter().any(|part| !part.positions.is_empty())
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
        let options = self.options;
        let sized = options.sizes.iter().map(|(symbol, _)| symbol);
        for symbol in sized.chain(options.vertices.iter().map(|(symbol, _)| symbol)) {
            self.function.size_symbol(symbol)?;
        }
        for (name, layout) in &options.layouts {
            let position = self.function.params.iter().position(|own| own == name);
            if !position.is_some_and(|at| types[at].is_matrix() || *layout == Layout::Edges) {
                let cause = format!(" names no matrix of `{}`", self.function.signature());
                return Err(Error::usage(message![Setting::Layout(name.clone(), layout.name()), cause]));
            }
        }
        if options.undirected && options.directed {
            return Err(Error::usage(message![
                Setting::Undirected,
                " and ",
                Setting::Directed,
                " exclude each other"
            ]));
        }
        let files = given.iter().enumerate().filter_map(|(position, given)| file_of(given, types, position));
        if files.filter(|path| is_standard_input(path)).count() > 1 {
            return Err(Error::usage("only one input can be `-`, standard input"));
        }
        Ok(())
    }

    fn read(&mut self, position: usize, given: &'a Given) -> Result<Input<'a>, Error> {
        let types = self.function.param_types();
        let ty = types[position];
        let parameter = &self.function.params[position];
        // The options describe edge lists. They apply to vector files where there is no other kind.
        let is_described = ty.is_matrix() || !types.iter().any(|ty| ty.is_matrix());
        let options = if is_described { self.options } else { &self.options.without_layout() };
        let shape = if ty.is_square() {
            Shape::Graph
        } else if ty.is_matrix() {
            Shape::Relation
        } else {
            Shape::Vector
        };
        let wanted = Wanted { parameter, shape, weights: self.weights[position], options };
        Input::read(parameter, &types, position, given, &wanted, self.reading)
    }

    fn bind(&mut self, input: Input, ids: &IdSets) -> Result<Data, Error> {
        let ty = input.ty;
        let described = input.describe();
        match &input.content {
            Content::Placed(placed) => self.note_values(&input, placed.tally, has_entries(&placed.parts)),
            Content::Keyed(table) => self.note_values(&input, table.tally, table.len() > 0),
            Content::Scalar(_)
            | Content::Filled(_)
            | Content::Lines { .. }
            | Content::Listed(_)
            | Content::Ids(_)
            | Content::Built(_) => {}
        }
        let numbering = Numbering { function: self.function, name: input.name, dims: ty.symbols(), ids };
        let mut size = numbering.size();
        let listing = match input.content {
            Content::Scalar(word) => return Ok(Data::Scalar(word)),
            Content::Filled(word) => {
                let sizes = ty.shape().map(|dim| (dim != Dim::ONE).then(|| ids[dim].len()));
                return Ok(Data::filled(ty.ring, sizes, word));
            }
            Content::Lines { text, axis } => numbering.lines(text, axis)?,
            Content::Built(built) if self.options.undirected && ty.is_square() => {
                Listing::of(Triples::of(&built.matrix))
            }
            Content::Built(built) => return Ok(as_data(built.matrix.clone(), ty)),
            Content::Placed(placed) => {
                size = placed.size;
                match placed.mirror {
                    Mirror::Undirected => Listing { both_ways: placed.parts, ..Listing::default() },
                    mirror => Listing {
                        one_way: placed.parts,
                        both_ways: Vec::new(),
                        is_half: mirror == Mirror::Symmetric,
                    },
                }
            }
            Content::Keyed(table) => numbering.table(table, ty.ring)?,
            Content::Listed(text) => numbering.listed(text)?,
            Content::Ids(column) => {
                let spelled = column.texts();
                numbering.ones_at(&spelled.iter().map(|id| &**id).collect::<Vec<_>>(), None)?
            }
        };
        let (matrix, repeats) = self.assemble(listing, ty, size, &described);
        if repeats > 0 {
            let repeats = counted(repeats, "repeated entry was", "repeated entries were");
            self.reading.note(format!("{described}: {repeats} combined with the addition of `{}`", ty.ring));
        }
        Ok(as_data(matrix, ty))
    }

    /// The matrix, and the number of repeated entries.
    fn assemble(&mut self, listing: Listing, ty: Type, size: [usize; 2], described: &str) -> (Matrix, usize) {
        let Listing { mut one_way, mut both_ways, is_half } = listing;
        if is_half {
            return assemble(ty.ring, size, one_way, Mirror::Symmetric);
        }
        let is_undirected = self.options.undirected && ty.is_square();
        if is_undirected || self.options.directed || !ty.is_square() || !has_entries(&both_ways) {
            one_way.append(&mut both_ways);
            return assemble(
                ty.ring,
                size,
                one_way,
                if is_undirected { Mirror::Undirected } else { Mirror::None },
            );
        }
        let is_mixed = has_entries(&one_way);
        let which = if is_mixed { "some of its edges" } else { "its edges" };
        let start = format!("{described} calls {which} undirected, so they go both ways; ");
        self.reading.note(message![start, Setting::Directed, " reads them as they are listed"]);
        let (undirected, repeats) = assemble(ty.ring, size, both_ways, Mirror::Undirected);
        if !is_mixed {
            return (undirected, repeats);
        }
        one_way.push(Triples::of(&undirected));
        let (matrix, more_repeats) = assemble(ty.ring, size, one_way, Mirror::None);
        (matrix, repeats + more_repeats)
    }

    fn note_values(&mut self, input: &Input, tally: Tally, has_entries: bool) {
        let weights = input.weights;
        let ring = weights.ring;
        let described = input.describe();
        if input.ty.is_matrix() && has_entries {
            let note = if tally.has_values {
                weights.note_on_some(&described).filter(|_| tally.has_weights)
            } else {
                weights.note_on_none(&described)
            };
            if let Some(note) = note {
                self.reading.note(note);
            }
        }
        if let Some(line) = tally.first_missing
            && tally.has_values
            && ring != Semiring::Bool
            && weights.authority != Authority::Caller
        {
            let value = if weights.missing == ring.one() {
                "the semiring's one".to_string()
            } else {
                ring.show(weights.missing)
            };
            self.reading.note_at(
                &input.origin(),
                line,
                format!("this value is missing, and like any other such is read as {value}"),
            );
        }
        if tally.zero_weights > 0 {
            let edges = counted(tally.zero_weights, "edge has", "edges have");
            self.reading.note(format!("{described}: {edges} weight 0, and as `bool` a listed edge is true"));
        }
        if tally.has_zero_edges {
            self.reading.note(format!(
                "{described}: as `{ring}` each 0 is an edge, and only `{}` is none",
                ring.show(ring.zero())
            ));
        }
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
    fn size(&self) -> [usize; 2] {
        [0, 1].map(|axis| self.dims.get(axis).map_or(1, |&dim| self.ids[dim].len()))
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

    fn table(&self, table: Table, ring: Semiring) -> Result<Listing, Error> {
        let ids: Vec<&IdSet> = self.dims.iter().map(|&dim| &*self.ids[dim]).collect();
        let is_undirected = table.is_undirected;
        let mut listing = Listing::default();
        for rows in table.resolve(&ids, &|axis, id| self.unknown(axis, id))? {
            let [plain, marked] = rows.by_direction(ring.one());
            let usual = if is_undirected { &mut listing.both_ways } else { &mut listing.one_way };
            usual.push(plain);
            listing.both_ways.extend(Some(marked).filter(|part| !part.positions.is_empty()));
        }
        Ok(listing)
    }

    fn listed(&self, text: &str) -> Result<Listing, Error> {
        let parts = listed_ids(text);
        // An id may itself hold a comma.
        if parts != [text] && self.ids[self.dims[0]].positions(&[text])[0].is_some() {
            return self.ones_at(&[text], None);
        }
        self.ones_at(&parts, not_a_file(text))
    }

    /// A matrix whose lines along `axis` each have one at the next of the listed ids.
    fn lines(&self, text: &str, axis: usize) -> Result<Listing, Error> {
        let places = self.positions(1 - axis, &listed_ids(text), not_a_file(text))?;
        let position = |(line, place)| if axis == 0 { [line, place] } else { [place, line] };
        Ok(Listing::of(Triples { positions: (0..).zip(places).map(position).collect(), words: Vec::new() }))
    }

    /// A vector with one at each of `wanted`.
    fn ones_at(&self, wanted: &[&str], help: Option<String>) -> Result<Listing, Error> {
        let mut positions: Vec<[u32; 2]> =
            self.positions(0, wanted, help)?.into_iter().map(|place| [place, 0]).collect();
        positions.sort_unstable();
        positions.dedup();
        Ok(Listing::of(Triples { positions, words: Vec::new() }))
    }

    /// Where each of `wanted` is along `axis`. An unknown id that resembles no other gets `help`.
    fn positions(&self, axis: usize, wanted: &[&str], help: Option<String>) -> Result<Vec<u32>, Error> {
        let ids = &self.ids[self.dims[axis]];
        let mut positions = Vec::new();
        for (&id, position) in wanted.iter().zip(ids.positions(wanted)) {
            let Some(position) = position else {
                let error = Error::new(format!("in `{}`, {}", self.name, self.unknown(axis, id)));
                return Err(did_you_mean(id, ids.names()).or(help).into_iter().fold(error, Error::help));
            };
            positions.push(position);
        }
        Ok(positions)
    }
}

/// A hint for text that was taken for ids, if it looks like a path.
fn not_a_file(text: &str) -> Option<String> {
    let is_like_a_path = text.contains('/') || Path::new(text).extension().is_some();
    is_like_a_path.then(|| format!("there is no file `{text}` either"))
}
