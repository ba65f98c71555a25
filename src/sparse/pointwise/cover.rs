//! The cover of a pointwise function of matrices: the positions at which it must be evaluated, and
//! its value at all others.

use std::ops::Range;
use std::sync::Arc;

use super::drivers::{Drivers, Sparse, fewest_drivers, probe_absent};
use super::operand::Operand;
use super::pair::Pair;
use super::stored::Stored;
use super::tile::{self, Spread, Tile};
use super::vectors::map_vectors;
use crate::scalar::{Assumption, Formula, Outcome};
use crate::semiring::Word;
use crate::sparse::list::{union, union_into};
use crate::sparse::parallel::{self, GRAIN, Pieces};
use crate::sparse::pattern::{Pattern, running_total};
use crate::sparse::{Context, Data, Matrix, Variant, Vector};

/// A mask looks up its entries faster than a merge walks past those of a matrix this many times its size.
const LOOKED_UP_FROM: usize = 4;

/// Transposing an entry takes about as long as walking this many, or as looking up one in a short row.
const TRANSPOSING_COST: usize = 4;

/// The result outside the cover.
pub(in crate::sparse) enum Background {
    Constant(Word),
    PerRow(Vec<Word>),
    PerColumn(Vec<Word>),
}

impl Background {
    /// The factor that a row contributes. Where the background is per column, that is `one`.
    #[inline(always)]
    pub fn of_row(&self, row: usize, one: Word) -> Word {
        match self {
            Background::Constant(word) => *word,
            Background::PerRow(words) => words[row],
            Background::PerColumn(_) => one,
        }
    }
}

pub(in crate::sparse) struct Cover<'a> {
    formula: &'a Formula,
    rows: usize,
    cols: usize,
    /// These two are by parameter.
    uniform: Vec<Option<Word>>,
    spreads: Vec<Spread<'a>>,
    /// The matrices whose entries belong to the cover.
    drivers: Vec<Stored>,
    /// The matrices that are only read at the cover's positions.
    passengers: Vec<Stored>,
    /// Columns that belong to the cover too, in the rows that `has_extra` marks.
    extra: Vec<u32>,
    has_extra: Vec<bool>,
    /// The rows that belong to the cover whole. It is empty if none does.
    whole: Vec<bool>,
    pub background: Background,
}

fn sparse_matrices(operands: &[Operand]) -> Drivers {
    let mut sparse = Drivers::new();
    for (param, operand) in operands.iter().enumerate() {
        if let Some(matrix) = operand.as_matrix().filter(|matrix| matrix.stored() > 0) {
            let cost_each = if matrix.has_rows() { 1 } else { TRANSPOSING_COST };
            sparse.push(Sparse {
                param,
                background: matrix.background,
                entries: cost_each * matrix.stored(),
            });
        }
    }
    sparse
}

/// The one value of the result where no matrix has an entry, if it has one.
pub(in crate::sparse) fn constant_background(formula: &Formula, operands: &[Operand]) -> Option<Word> {
    let uniform: Vec<Option<Word>> = operands.iter().map(Operand::uniform).collect();
    probe_absent(formula, &uniform, &sparse_matrices(operands)).constant()
}

/// Whether searching the stored rows of a transpose at so many positions costs less than moving its entries.
fn is_better_looked_up(matrix: &Matrix, positions: usize) -> bool {
    let steps = 1 + (1 + matrix.stored() / matrix.pattern.rows()).ilog2() as usize;
    positions * steps <= TRANSPOSING_COST * matrix.stored()
}

/// Whether `outcome` depends on an operand of a kind.
fn reads_any(outcome: Outcome, operands: &[Operand], is_of_kind: fn(&Operand) -> bool) -> bool {
    operands.iter().enumerate().any(|(param, operand)| is_of_kind(operand) && outcome.reads(param))
}

impl<'a> Cover<'a> {
    /// The background is per column only if `allow_per_column`.
    pub fn new(
        context: &mut Context,
        formula: &'a Formula,
        operands: &[Operand<'a>],
        [rows, cols]: [usize; 2],
        allow_per_column: bool,
    ) -> Cover<'a> {
        let uniform: Vec<Option<Word>> = operands.iter().map(Operand::uniform).collect();
        let matrices = sparse_matrices(operands);
        let outside = probe_absent(formula, &uniform, &matrices);
        let drivers = match outside.constant() {
            Some(_) => fewest_drivers(formula, &uniform, matrices.clone(), outside),
            None => matrices.clone(),
        };
        let passengers =
            matrices.iter().filter(|other| drivers.iter().all(|driver| driver.param != other.param));
        let matrix_of = |param: usize| operands[param].as_matrix().expect("only matrices are listed");
        let by_rows = |&Sparse { param, .. }: &Sparse| Stored { param, matrix: matrix_of(param).by_rows() };
        let driven: usize = drivers.iter().map(|driver| matrix_of(driver.param).stored()).sum();
        let reads = if outside.constant().is_some() { driven } else { usize::MAX };
        let to_be_read = |passenger: &Sparse| {
            let matrix = matrix_of(passenger.param);
            if matrix.has_rows() || !is_better_looked_up(matrix, driven) {
                return by_rows(passenger);
            }
            context.count(Variant::TransposeLookedUp);
            Stored { param: passenger.param, matrix: matrix.clone() }
        };
        let mut cover = Cover {
            formula,
            rows,
            cols,
            uniform,
            spreads: operands.iter().map(|operand| operand.spread(reads)).collect(),
            drivers: drivers.iter().map(by_rows).collect(),
            passengers: passengers.map(to_be_read).collect(),
            extra: Vec::new(),
            has_extra: Vec::new(),
            whole: Vec::new(),
            background: Background::Constant(outside.constant().unwrap_or(0)),
        };
        if outside.constant().is_some() {
            return cover;
        }
        if formula.has_loop() {
            cover.avoid_absent_values(context, operands, matrices);
            return cover;
        }
        // A vector shows through where no matrix has an entry.
        if allow_per_column && !reads_any(outside, operands, |operand| matches!(operand, Operand::Column(_)))
        {
            cover.background = Background::PerColumn(cover.background_along(context, operands, true));
            return cover;
        }
        cover.background = Background::PerRow(cover.background_along(context, operands, false));
        if reads_any(outside, operands, |operand| matches!(operand, Operand::Row(_))) {
            cover.add_stored_columns(operands, matrices);
        }
        cover
    }

    /// A loop may never end on a value that no position holds, such as the zero of a full matrix. So
    /// the rows that may be full are covered whole, and only the others get a background.
    fn avoid_absent_values(&mut self, context: &mut Context, operands: &[Operand], matrices: Drivers) {
        if operands.iter().any(|operand| matches!(operand, Operand::Row(_))) {
            self.add_stored_columns(operands, matrices);
            self.has_extra.fill(true);
        }
        let listed = |row| {
            self.extra.len()
                + self.drivers.iter().map(|stored| stored.matrix.pattern.degree(row)).sum::<usize>()
        };
        self.whole = (0..self.rows).map(|row| listed(row) >= self.cols).collect();
        let Some(first_with_gap) = self.whole.iter().position(|&is_whole| !is_whole) else { return };

        // A whole row borrows the values of one that has a gap, since its own background is never read.
        let stand_ins: Vec<u32> =
            (0..self.rows).map(|row| if self.whole[row] { first_with_gap } else { row } as u32).collect();
        let gathered = |operand: &Operand| match *operand {
            Operand::Column(vector) => {
                Some(Vector::from_words(vector.ring, vector.gather(&stand_ins).into_owned()))
            }
            Operand::Row(_) | Operand::Matrix(_) | Operand::Uniform(_) => None,
        };
        let columns: Vec<Option<Vector>> = operands.iter().map(gathered).collect();
        let operands: Vec<Operand> = operands
            .iter()
            .zip(&columns)
            .map(|(&operand, column)| column.as_ref().map_or(operand, Operand::Column))
            .collect();
        self.background = Background::PerRow(self.background_along(context, &operands, false));
    }

    /// The result down a column, or along a row, where all other operands are at their background.
    fn background_along(&self, context: &mut Context, operands: &[Operand], along_row: bool) -> Vec<Word> {
        let data = |operand: &Operand| match *operand {
            Operand::Row(vector) if along_row => Data::Vector(vector.clone()),
            Operand::Column(vector) if !along_row => Data::Vector(vector.clone()),
            Operand::Column(vector) | Operand::Row(vector) => Data::Scalar(vector.list().background),
            Operand::Matrix(matrix) => Data::Scalar(matrix.background),
            Operand::Uniform(word) => Data::Scalar(word),
        };
        let mut operands: Vec<Data> = operands.iter().map(data).collect();
        let len = if along_row { self.cols } else { self.rows };
        map_vectors(context, self.formula, &mut operands, len).words().into_owned()
    }

    /// Covers the stored positions of the row vectors, as an outer product needs.
    fn add_stored_columns(&mut self, operands: &[Operand], mut absent: Drivers) {
        let mut row_vectors = Vec::new();
        let mut column_vectors = Vec::new();
        for (param, operand) in operands.iter().enumerate() {
            match operand {
                Operand::Row(vector) => row_vectors.push(vector.list()),
                Operand::Column(vector) => {
                    let list = vector.list();
                    absent.push(Sparse { param, background: list.background, entries: list.indices.len() });
                    column_vectors.push(list);
                }
                Operand::Uniform(_) | Operand::Matrix(_) => {}
            }
        }
        self.extra = union(row_vectors.iter().map(|list| list.indices.as_slice()));
        let other_rows_vary = probe_absent(self.formula, &self.uniform, &absent).constant().is_none();
        self.has_extra = vec![other_rows_vary; self.rows];
        for &row in column_vectors.iter().flat_map(|list| &list.indices) {
            self.has_extra[row as usize] = true;
        }
    }

    pub fn include_whole_rows(&mut self, is_whole: impl Fn(&Background, usize) -> bool) {
        self.whole =
            (0..self.rows).map(|row| self.is_whole(row) || is_whole(&self.background, row)).collect();
    }

    fn matrices(&self) -> impl Iterator<Item = &Stored> {
        self.drivers.iter().chain(&self.passengers)
    }

    /// Whether the cover is the drivers' entries and no more.
    fn is_only_stored(&self) -> bool {
        self.extra.is_empty() && self.whole.is_empty()
    }

    /// The pattern that is exactly the cover, if an operand has it.
    pub fn only_pattern(&self) -> Option<&Arc<Pattern>> {
        let first = &self.drivers.first()?.matrix.pattern;
        let is_shared = self.drivers.iter().all(|other| Arc::ptr_eq(first, &other.matrix.pattern));
        (is_shared && self.is_only_stored()).then_some(first)
    }

    /// Whether the cover is exactly the entries of this operand.
    fn is_cover(&self, Stored { matrix, .. }: &Stored) -> bool {
        !matrix.flipped && self.only_pattern().is_some_and(|only| Arc::ptr_eq(only, &matrix.pattern))
    }

    /// Whether the cover is the entries of a matrix and of its transpose.
    pub fn is_mirrored_pair(&self) -> bool {
        let [first, second] = &self.drivers[..] else { return false };
        self.is_only_stored() && second.matrix.pattern.is_known_transpose_of(&first.matrix.pattern)
    }

    /// The one result at all positions of the cover, where the operands' storage shows that.
    pub fn uniform_result(&self) -> Option<Word> {
        self.only_pattern()?;
        let mut assumed: Vec<Assumption> = self.uniform.iter().map(|&known| known.into()).collect();
        for Stored { param, matrix } in self.matrices().filter(|stored| self.is_cover(stored)) {
            assumed[*param] = match matrix.values.uniform() {
                Some(word) => Assumption::Is(word),
                None if matrix.is_over_zero() => Assumption::NonZero,
                None => Assumption::Any,
            };
        }
        self.formula.probe(|param| assumed[param]).constant()
    }

    /// The function as a merge of two matrices, if that applies and pays.
    pub(super) fn as_pair(&self) -> Option<Pair<'_>> {
        let matrices: Vec<&Stored> = self.matrices().collect();
        let [first, second] = matrices[..] else { return None };
        // It is tried on combinations that may occur nowhere.
        if self.formula.has_loop() || second.matrix.flipped {
            return None;
        }
        if self.drivers.len() == 1 && second.matrix.stored() > LOOKED_UP_FROM * first.matrix.stored() {
            return None;
        }
        let result = |in_first: bool, in_second: bool| {
            let mut args = self.uniform.clone();
            for (Stored { param, matrix }, has_entry) in [(first, in_first), (second, in_second)] {
                args[*param] = if has_entry { matrix.values.uniform() } else { Some(matrix.background) };
            }
            let args: Vec<Word> = args.into_iter().collect::<Option<_>>()?;
            Some(self.formula.eval(&args))
        };
        Some(Pair {
            first: &first.matrix.pattern,
            second: &second.matrix.pattern,
            in_neither: result(false, false)?,
            in_first: result(true, false)?,
            in_second: result(false, true)?,
            in_both: result(true, true)?,
        })
    }

    /// The entries that each row has besides the drivers' own. It ends early if the rest have none.
    fn added_by_row(&self) -> impl ExactSizeIterator<Item = usize> {
        (0..self.whole.len().max(self.has_extra.len())).map(|row| {
            if self.is_whole(row) { self.cols } else { self.extra_in(row).map_or(0, <[u32]>::len) }
        })
    }

    /// How many entries the cover has besides the drivers' own.
    pub fn added_entries(&self) -> u128 {
        self.added_by_row().map(|added| added as u128).sum()
    }

    /// Rows in pieces of equal work.
    pub fn pieces(&self) -> Pieces {
        let added_before = running_total(self.added_by_row());
        parallel::weighted_pieces(self.rows, GRAIN, |row| {
            let stored: usize = self.drivers.iter().map(|driver| driver.matrix.pattern.offsets[row]).sum();
            row + stored + added_before[row.min(added_before.len() - 1)]
        })
    }

    fn is_whole(&self, row: usize) -> bool {
        self.whole.get(row) == Some(&true)
    }

    fn extra_in(&self, row: usize) -> Option<&[u32]> {
        (self.has_extra.get(row) == Some(&true)).then_some(&self.extra)
    }

    /// Evaluates the formula on the cover's part of `rows`, and hands over each tile of results.
    pub fn for_each_tile(&self, rows: Range<usize>, consume: &mut dyn FnMut(&mut Tile)) {
        let mut evaluator = tile::evaluator(self.formula, &self.uniform);
        // The first `filled` matrices have given the tile their values.
        let mut finish = |tile: &mut Tile, filled: usize| {
            for stored in self.matrices().skip(filled) {
                if self.is_cover(stored) { stored.copy_into(tile) } else { stored.align_into(tile) }
            }
            tile.spread(&self.spreads);
            tile.evaluate(&mut evaluator);
            consume(tile);
        };

        let mut tile = Tile::new(self.uniform.len());
        if let Some(pattern) = self.only_pattern() {
            tile.cut_along(pattern, rows, |tile| finish(tile, 0));
        } else if let [first, second] = &self.drivers[..]
            && self.is_only_stored()
        {
            tile.cut(
                rows,
                |tile, row| Stored::add_union_row(first, second, row, tile),
                |tile| finish(tile, 2),
            );
        } else {
            let mut scratch = Vec::new();
            tile.cut(
                rows,
                |tile, row| self.add_columns(row, &mut tile.cols, &mut scratch),
                |tile| finish(tile, 0),
            );
        }
    }

    fn add_columns(&self, row: usize, cols: &mut Vec<u32>, scratch: &mut Vec<u32>) {
        if self.is_whole(row) {
            cols.extend(0..self.cols as u32);
            return;
        }
        let mut lists =
            self.drivers.iter().map(|driver| driver.matrix.pattern.row(row)).chain(self.extra_in(row));
        let start = cols.len();
        union_into(lists.next().unwrap_or(&[]), lists.next().unwrap_or(&[]), cols);
        for list in lists {
            scratch.clear();
            scratch.extend(cols.drain(start..));
            union_into(scratch, list, cols);
        }
    }
}
