//! Settles the ids of a size symbol, from all that the inputs and the options say of it.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::compression::Compression;
use super::id_type::IdType;
use super::ids::IdSet;
use super::input::{Content, Input};
use super::keyed::Table;
use super::options::ReadOptions;
use super::placed::Entries;
use super::readers;
use super::reading::Reading;
use super::wanted::{Shape, Wanted};
use super::weights::Weights;
use crate::diagnostic::{Error, ErrorKind, Message, Setting, message};
use crate::ir::Dim;
use crate::limits;
use crate::semiring::Semiring;
use crate::text::{Bytes, excerpt};

/// The least that a vertex costs: a row's offset, and a value in a vector.
const BYTES_PER_ID: usize = 16;

/// A size, and who says so.
struct Claim {
    size: usize,
    by: Message,
}

/// What the inputs say of one symbol.
pub(super) struct Evidence<'a> {
    symbol: &'a str,
    claims: Vec<Claim>,
    /// The tables that hold its ids: in one column, or in all.
    columns: Vec<(&'a Table, Option<usize>)>,
    /// The ids that came with matrices, and their parameters' names.
    own_ids: Vec<(&'a Arc<IdSet>, &'a str)>,
    /// The id of the first position, if an input has only positions.
    counted_from: Option<u64>,
    /// A file of ids that lies beside one of edges.
    beside: Option<PathBuf>,
    /// Text that was taken for ids, since there is no such file.
    listed: Option<&'a str>,
    /// The ids for each of which a matrix has a line.
    lines: Option<&'a [String]>,
}

impl<'a> Evidence<'a> {
    pub fn gather(symbol: &'a str, dim: Dim, inputs: &'a [Input]) -> Evidence<'a> {
        let mut evidence = Evidence {
            symbol,
            claims: Vec::new(),
            columns: Vec::new(),
            own_ids: Vec::new(),
            counted_from: None,
            beside: None,
            listed: None,
            lines: None,
        };
        if dim == Dim::ONE {
            evidence.claim(1, "its type");
        }
        for input in inputs {
            for axis in (0..2).filter(|&axis| input.ty.shape()[axis] == dim) {
                evidence.add(input, axis);
            }
        }
        evidence
    }

    fn claim(&mut self, size: usize, by: impl Into<Message>) {
        self.claims.push(Claim { size, by: by.into() });
    }

    /// `axis` is 0 for the input's rows, and 1 for its columns.
    fn add(&mut self, input: &'a Input, axis: usize) {
        if let Content::Built(built) = &input.content {
            self.claim(built.matrix.size()[axis], input.name);
            self.counted_from.get_or_insert(0);
            self.own_ids.extend(built.ids[axis].as_ref().map(|ids| (ids, input.name)));
            return;
        }
        if input.ty.shape()[axis] == Dim::ONE {
            return;
        }
        match &input.content {
            Content::Keyed(_) if input.ty.is_square() && axis == 1 => {}
            Content::Keyed(table) if input.ty.is_square() || input.ty.is_vector() => {
                self.columns.push((table, None))
            }
            Content::Keyed(table) => self.columns.push((table, Some(axis))),
            Content::Placed(placed) => {
                let size =
                    if input.ty.is_matrix() { placed.size[axis] } else { placed.size.iter().product() };
                self.claim(size, format!("`{}` ({}:{})", input.name, input.origin(), placed.size_line));
                self.counted_from = Some(1);
            }
            Content::Listed(text) => self.listed = self.listed.or(Some(text)),
            Content::Lines { ids, axis: own, .. } if *own == axis => {
                self.claim(ids.len(), format!("the ids in `{}`", input.name));
                self.lines.get_or_insert(ids);
            }
            Content::Scalar(_)
            | Content::Filled(_)
            | Content::Lines { .. }
            | Content::Ids(_)
            | Content::Built(_) => {}
        }
        if input.ty.is_square() && self.beside.is_none() {
            self.beside = input.path.and_then(vertex_file_beside);
        }
    }

    /// Checks that the inputs fit ids that were settled before.
    pub fn check_against(mut self, ids: &Arc<IdSet>) -> Result<(), Error> {
        const EARLIER: &str = "the other inputs";
        self.claims.insert(0, Claim { size: ids.len(), by: EARLIER.into() });
        self.check_sizes()?;
        match self.own_ids.iter().find(|&&(own, _)| !own.is_same(ids)) {
            Some((_, name)) => Err(self.ids_differ(EARLIER, name)),
            None => Ok(()),
        }
    }

    pub fn check_sizes(&self) -> Result<(), Error> {
        let Some(first) = self.claims.first() else { return Ok(()) };
        let Some(other) = self.claims.iter().find(|claim| claim.size != first.size) else { return Ok(()) };
        let start = format!("sizes disagree: `{}` is {} by ", self.symbol, first.size);
        Err(Error::new(message![
            start,
            first.by.clone(),
            format!(", but {} by ", other.size),
            other.by.clone()
        ]))
    }

    fn ids_differ(&self, first: &str, other: &str) -> Error {
        Error::new(format!(
            "the ids of `{}` are not the same, in the same order, in {first} and in {other}",
            self.symbol
        ))
    }

    pub fn settle(mut self, options: &ReadOptions, reading: &mut Reading) -> Result<Arc<IdSet>, Error> {
        let symbol = self.symbol;
        let fixed = options.sizes.iter().rfind(|(own, _)| own == symbol).map(|&(_, size)| size);
        let named_file =
            options.vertices.iter().rfind(|(own, _)| own == symbol).map(|(_, path)| path.clone());
        let file = named_file.or(self.beside.take().filter(|_| fixed.is_none()));
        let stated_types = self.columns.iter().filter_map(|&(table, column)| table.id_type(column));
        let stated_type = stated_types.reduce(IdType::joined);
        let typed = |ids: IdSet| {
            let own_type = ids.stated_type;
            Arc::new(ids.with_type(own_type.or(stated_type)))
        };
        let ids = if let Some(path) = file {
            typed(self.read_vertex_file(&path, options, reading)?)
        } else if let Some(&(ids, _)) = self.own_ids.first() {
            ids.clone()
        } else if let Some(len) = fixed {
            let first = self.counted_from.filter(|_| self.columns.is_empty()).unwrap_or(0);
            typed(IdSet::range(first, len))
        } else if let Some(first) = self.counted_from {
            typed(IdSet::range(first, self.claims[0].size))
        } else if let Some(lines) = self.lines.take() {
            let repeated = |id: String| {
                Error::new(format!("`{}` is listed twice among the ids of `{symbol}`", excerpt(&id)))
            };
            Arc::new(IdSet::in_order(lines.to_vec()).map_err(repeated)?)
        } else if !self.columns.is_empty() {
            typed(IdSet::sorted(self.columns.iter().flat_map(|&(table, column)| table.ids(column))))
        } else {
            return Err(self.nothing_gives_ids());
        };
        if let Some(size) = fixed {
            self.claim(size, Setting::Size(symbol.to_string()));
        }
        self.check_sizes()?;
        if let Some((_, other)) = self.own_ids.iter().find(|&&(own, _)| !own.is_same(&ids)) {
            let (first_ids, first) = self.own_ids[0];
            return Err(
                self.ids_differ(if first_ids.is_same(&ids) { first } else { "the file of vertices" }, other)
            );
        }
        // A matrix that was handed over is in memory already, and has had its notes.
        if self.counted_from != Some(0) {
            check_fits(symbol, ids.len(), reading.memory_limit)?;
            if let Some([a, b]) = ids.twins() {
                reading.note(format!(
                    "`{}` and `{}` are spelled differently, so they are two ids",
                    excerpt(a),
                    excerpt(b)
                ));
            }
        }
        Ok(ids)
    }

    fn read_vertex_file(
        &mut self,
        path: &Path,
        options: &ReadOptions,
        reading: &mut Reading,
    ) -> Result<IdSet, Error> {
        let options = &options.without_layout();
        let wanted = Wanted {
            parameter: self.symbol,
            shape: Shape::Vertices,
            vertex_axis: None,
            weights: Weights::plain(Semiring::Bool),
            options,
        };
        let Entries::Keyed(table) = readers::read(path, &wanted, reading)? else {
            unreachable!("only a grid has no ids")
        };
        let sorted = IdSet::sorted(table.ids(None));
        self.claim(sorted.len(), format!("the distinct ids in {}", path.display()));
        // Where an input has positions only, line k names position k.
        let listed = self.counted_from.and_then(|_| IdSet::in_order(table.in_order()).ok());
        Ok(listed.unwrap_or(sorted).with_type(table.id_type(None)))
    }

    fn nothing_gives_ids(&self) -> Error {
        let symbol = self.symbol.to_string();
        let not_a_file =
            self.listed.map_or(String::new(), |text| format!(", and `{}` is no file", excerpt(text)));
        let error = Error::new(format!("no file gives the ids of size `{symbol}`{not_a_file}"));
        error.help(message![
            "give them with ",
            Setting::Size(symbol.clone()),
            " or ",
            Setting::Vertices(symbol)
        ])
    }
}

/// `X.v` for `X.e`, as Graphalytics has them. Either may be compressed.
fn vertex_file_beside(edges: &Path) -> Option<PathBuf> {
    let stem = Compression::split_name(edges.to_str()?).0.strip_suffix(".e")?;
    let mut paths = [""]
        .into_iter()
        .chain(Compression::endings())
        .map(|ending| PathBuf::from(format!("{stem}.v{ending}")));
    paths.find(|path| path.is_file())
}

fn check_fits(symbol: &str, len: usize, memory_limit: usize) -> Result<(), Error> {
    if len <= limits::DIMENSION && len <= memory_limit / BYTES_PER_ID {
        return Ok(());
    }
    let error = Error::new(format!(
        "size `{symbol}` is {len}, past the limit: at most {}, and {BYTES_PER_ID} bytes each of the memory limit of {}",
        limits::DIMENSION,
        Bytes(memory_limit as u128)
    ));
    Err(error.with_kind(ErrorKind::OutOfMemory))
}
