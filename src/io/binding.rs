//! From what the caller gives to a function's arguments. All inputs are read first, since each size
//! symbol has one set of ids that all inputs with that symbol share.

use super::argument::Given;
use super::assembly::{Direction, Listing, has_entries};
use super::graph::Graph;
use super::id_sets::Evidence;
use super::input::{Content, Input, file_of, listing_axis};
use super::numbering::{IdSets, Numbering, not_a_file};
use super::options::{Layout, ReadOptions};
use super::reading::{Reading, is_standard_input};
use super::wanted::{Shape, Wanted};
use super::weights::{Tally, Weights};
use crate::diagnostic::{Error, Setting, message};
use crate::ir::{Dim, Function, Type};
use crate::semiring::Semiring;
use crate::sparse::{Data, Matrix, Triples};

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

impl<'a> Loader<'a> {
    /// `given` has something for each of the function's parameters.
    pub fn load(mut self, given: &[&'a Given]) -> Result<Loaded, Error> {
        let (inputs, ids) = self.read_all(given)?;
        let args = inputs.into_iter().map(|input| self.bind(input, &ids)).collect::<Result<_, _>>()?;
        Ok(Loaded { args, ids })
    }

    /// The edges that the first parameter is given, which is square. The others only add to its ids.
    pub fn load_graph(mut self, given: &[&'a Given]) -> Result<Graph, Error> {
        let (mut inputs, ids) = self.read_all(given)?;
        let input = inputs.swap_remove(0);
        let file = input.path.map(|_| input.origin());
        let numbering =
            Numbering { function: self.function, name: input.name, dims: input.ty.symbols(), ids: &ids };
        let mut ends = None;
        let (ring, tally, listing) = match input.content {
            Content::Placed(placed) => (input.weights.ring, placed.tally.clone(), Listing::of_placed(placed)),
            Content::Keyed(mut table) => {
                ends = table.end_columns.take();
                (table.ring, table.tally.clone(), numbering.table(table)?)
            }
            _ => {
                return Err(Error::usage(format!(
                    "a graph is read from a file, a frame or edges, and not from {}",
                    given[0].kind()
                )));
            }
        };
        let ids = ids[input.ty.rows].clone();
        let mut graph = Graph::of_listing(listing, ring, tally, ids, Direction::of(self.options), file);
        graph.end_columns = ends;
        Ok(graph)
    }

    fn read_all(&mut self, given: &[&'a Given]) -> Result<(Vec<Input<'a>>, IdSets), Error> {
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
        Ok((inputs, ids))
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
        let mut options = if is_described { self.options.clone() } else { self.options.without_layout() };
        let vertex_axis = listing_axis(&types, position).map(|axis| 1 - axis);
        // A value that is chosen for a graph is not looked for in the labels of its vertices.
        if vertex_axis.is_some() && ty.ring == Semiring::Bool && !options.names_an_end() {
            options.columns.clear();
        }
        let shape = if ty.is_square() {
            Shape::Graph
        } else if ty.is_matrix() {
            Shape::Relation
        } else {
            Shape::Vector
        };
        let wanted =
            Wanted { parameter, shape, vertex_axis, weights: self.weights[position], options: &options };
        Input::read(parameter, &types, position, given, &wanted, self.reading)
    }

    fn bind(&mut self, input: Input, ids: &IdSets) -> Result<Data, Error> {
        let ty = input.ty;
        let described = input.describe();
        match &input.content {
            Content::Placed(placed) => self.note_values(&input, &placed.tally, has_entries(&placed.parts)),
            Content::Keyed(table) => self.note_values(&input, &table.tally, table.len() > 0),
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
            Content::Lines { ids, axis, text } => numbering.lines(&ids, axis, text.and_then(not_a_file))?,
            Content::Built(built) if self.options.undirected && ty.is_square() => {
                Listing::of(Triples::of(&built.matrix))
            }
            Content::Built(built) => return Ok(as_data(built.matrix, ty)),
            Content::Placed(placed) => {
                size = placed.size;
                Listing::of_placed(placed)
            }
            Content::Keyed(table) => numbering.table(table)?,
            Content::Listed(text) => numbering.listed(text)?,
            Content::Ids(column) => {
                let spelled = column.texts();
                numbering.ones_at(&spelled.iter().map(|id| &**id).collect::<Vec<_>>(), None)?
            }
        };
        let direction = if ty.is_square() { Direction::of(self.options) } else { Direction::OneWay };
        let assembled = listing.assemble(ty.ring, size, direction);
        assembled.report(&described, self.reading);
        Ok(as_data(assembled.matrix, ty))
    }

    fn note_values(&mut self, input: &Input, tally: &Tally, has_entries: bool) {
        let described = input.describe();
        if input.ty.is_matrix() && has_entries {
            tally.report_weights(input.weights, &described, self.reading);
        }
        tally.report_values(input.weights, &described, &input.origin(), self.reading);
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
