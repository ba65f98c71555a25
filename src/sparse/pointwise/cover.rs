//! The cover of a pointwise function of matrices: the positions at which it must be evaluated, and
//! its value at all others.

use std::ops::Range;
use std::sync::Arc;

use super::tile::{self, Spread, Tile};
use super::{Drivers, Operand, Sparse, fewest_drivers, map_vectors, probe_absent};
use crate::scalar::Assumption::{Any, Is, NonZero};
use crate::scalar::Formula;
use crate::semiring::Word;
use crate::sparse::matrix::{Values, with_values};
use crate::sparse::parallel::{self, GRAIN, Pieces};
use crate::sparse::pattern::{Pattern, running_total};
use crate::sparse::vector::{align, union, union_into};
use crate::sparse::{Context, Data, Matrix};

/// The result outside the cover.
pub(super) enum Background {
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

pub(super) struct Cover<'a> {
    formula: &'a Formula,
    pub size: [usize; 2],
    uniform: Vec<Option<Word>>,
    spreads: Vec<Spread<'a>>,
    /// By rows, each with its parameter. The first `drivers` of them belong to the cover.
    matrices: Vec<(usize, Matrix)>,
    drivers: usize,
    /// Columns that belong to the cover too, in the rows that `has_extra` marks.
    extra: Vec<u32>,
    has_extra: Vec<bool>,
    /// The rows that belong to the cover whole. It is empty if none does.
    whole: Vec<bool>,
    pub background: Background,
}

fn sparse_matrices(operands: &[Operand]) -> Drivers {
    let sparse = |(param, operand): (usize, &Operand)| match operand {
        Operand::Matrix(matrix) if matrix.stored() > 0 => {
            Some(Sparse { param, background: matrix.background, entries: matrix.stored() })
        }
        _ => None,
    };
    operands.iter().enumerate().filter_map(sparse).collect()
}

/// The one value of the result where no matrix has an entry, if it has one.
pub(super) fn constant_background(formula: &Formula, operands: &[Operand]) -> Option<Word> {
    let uniform: Vec<Option<Word>> = operands.iter().map(Operand::uniform).collect();
    probe_absent(formula, &uniform, &sparse_matrices(operands)).constant()
}

impl<'a> Cover<'a> {
    /// The background is per column only if `allow_per_column`.
    pub fn new(
        context: &mut Context,
        formula: &'a Formula,
        operands: &[Operand<'a>],
        size: [usize; 2],
        allow_per_column: bool,
    ) -> Cover<'a> {
        let uniform: Vec<Option<Word>> = operands.iter().map(Operand::uniform).collect();
        let all = sparse_matrices(operands);
        let outcome = probe_absent(formula, &uniform, &all);
        let drivers = match outcome.constant() {
            Some(_) => fewest_drivers(formula, &uniform, all.clone(), outcome),
            None => all.clone(),
        };
        let others = all.iter().filter(|other| drivers.iter().all(|driver| driver.param != other.param));
        let by_rows = |sparse: &Sparse| match operands[sparse.param] {
            Operand::Matrix(matrix) => (sparse.param, matrix.by_rows()),
            _ => unreachable!("only matrices are listed"),
        };
        let mut cover = Cover {
            formula,
            size,
            uniform,
            spreads: operands.iter().map(Operand::spread).collect(),
            matrices: drivers.iter().chain(others).map(by_rows).collect(),
            drivers: drivers.len(),
            extra: Vec::new(),
            has_extra: Vec::new(),
            whole: Vec::new(),
            background: Background::Constant(outcome.constant().unwrap_or(0)),
        };
        if outcome.constant().is_none() {
            let reads = |wanted: fn(&Operand) -> bool| {
                operands.iter().enumerate().any(|(param, operand)| wanted(operand) && outcome.reads(param))
            };
            let reads_columns = reads(|operand| matches!(operand, Operand::Column(_)));
            let per_column = allow_per_column && !reads_columns;
            let words = cover.background_along(context, operands, per_column);
            cover.background =
                if per_column { Background::PerColumn(words) } else { Background::PerRow(words) };
            if !per_column && reads(|operand| matches!(operand, Operand::Row(_))) {
                cover.add_stored_columns(operands, all);
            }
        }
        cover
    }

    /// The result down a column, or along a row, where all other operands are at their background.
    fn background_along(&self, context: &mut Context, operands: &[Operand], along_row: bool) -> Vec<Word> {
        let data = |operand: &Operand| match (*operand, along_row) {
            (Operand::Column(vector), false) | (Operand::Row(vector), true) => Data::Vector(vector.clone()),
            (Operand::Column(vector) | Operand::Row(vector), _) => Data::Scalar(vector.list().background),
            (Operand::Matrix(matrix), _) => Data::Scalar(matrix.background),
            (Operand::Uniform(word), _) => Data::Scalar(word),
        };
        let mut operands: Vec<Data> = operands.iter().map(data).collect();
        map_vectors(context, self.formula, &mut operands, self.size[usize::from(along_row)])
            .words()
            .into_owned()
    }

    /// Covers the stored positions of the row vectors, as an outer product needs.
    fn add_stored_columns(&mut self, operands: &[Operand], mut absent: Drivers) {
        let (mut stored_cols, mut stored_rows) = (Vec::new(), Vec::new());
        for (param, operand) in operands.iter().enumerate() {
            match operand {
                Operand::Row(vector) => stored_cols.push(vector.list()),
                Operand::Column(vector) => {
                    let list = vector.list();
                    absent.push(Sparse { param, background: list.background, entries: list.indices.len() });
                    stored_rows.push(list);
                }
                _ => {}
            }
        }
        self.extra = union(stored_cols.iter().map(|list| list.indices.as_slice()));
        let other_rows_vary = probe_absent(self.formula, &self.uniform, &absent).constant().is_none();
        self.has_extra = vec![other_rows_vary; self.size[0]];
        stored_rows
            .iter()
            .flat_map(|list| &list.indices)
            .for_each(|&row| self.has_extra[row as usize] = true);
    }

    pub fn include_whole_rows(&mut self, is_whole: impl Fn(&Background, usize) -> bool) {
        self.whole = (0..self.size[0]).map(|row| is_whole(&self.background, row)).collect();
    }

    /// The pattern that is exactly the cover, if an operand has it.
    pub fn only_pattern(&self) -> Option<&Arc<Pattern>> {
        let first = &self.matrices[..self.drivers].first()?.1.pattern;
        let is_shared =
            self.matrices[..self.drivers].iter().all(|(_, other)| Arc::ptr_eq(first, &other.pattern));
        (is_shared && self.extra.is_empty() && self.whole.is_empty()).then_some(first)
    }

    /// Whether the cover is the entries of a matrix and of its transpose.
    pub fn is_mirrored_pair(&self) -> bool {
        let [(_, a), (_, b)] = &self.matrices[..self.drivers] else { return false };
        let is_mirrored =
            |a: &Matrix, b: &Matrix| a.pattern.known_transpose().is_some_and(|t| Arc::ptr_eq(&t, &b.pattern));
        self.extra.is_empty() && self.whole.is_empty() && is_mirrored(a, b)
    }

    /// The one result at all positions of the cover, where the operands' storage shows that.
    pub fn uniform_result(&self) -> Option<Word> {
        let (pattern, mut args) = (self.only_pattern()?, self.uniform.clone());
        for (param, matrix) in
            self.matrices.iter().filter(|(_, matrix)| Arc::ptr_eq(pattern, &matrix.pattern))
        {
            args[*param] = matrix.values.uniform();
        }
        let is_present = |param| {
            self.matrices.iter().any(|(at, matrix)| {
                *at == param && matrix.is_over_zero() && Arc::ptr_eq(pattern, &matrix.pattern)
            })
        };
        self.formula
            .probe(|param| args[param].map_or(if is_present(param) { NonZero } else { Any }, Is))
            .constant()
    }

    /// The patterns and the four results of [`super::pair::merge`], if that applies and pays.
    pub fn uniform_pair(&self) -> Option<([&Arc<Pattern>; 2], [Word; 4])> {
        let [(first, a), (second, b)] = &self.matrices[..] else { return None };
        let result = |case: usize| {
            let mut args = self.uniform.clone();
            args[*first] = if case & 1 == 0 { Some(a.background) } else { a.values.uniform() };
            args[*second] = if case & 2 == 0 { Some(b.background) } else { b.values.uniform() };
            Some(self.formula.eval(&args.into_iter().collect::<Option<Vec<Word>>>()?))
        };
        // A small mask looks up its entries faster than a merge walks past all the others.
        let is_lopsided = self.drivers == 1 && b.stored() > 4 * a.stored();
        (!is_lopsided).then_some(([&a.pattern, &b.pattern], [result(0)?, result(1)?, result(2)?, result(3)?]))
    }

    /// Rows in pieces of equal work, and how many entries the cover has besides the operands' own.
    pub fn pieces(&self) -> (Pieces, u128) {
        let added = |row: usize| match (self.whole.get(row), self.has_extra.get(row)) {
            (Some(true), _) => self.size[1],
            (_, Some(true)) => self.extra.len(),
            _ => 0,
        };
        let rows_with_added = self.whole.len().max(self.has_extra.len());
        let added = running_total((0..rows_with_added).map(added));
        let before = |row: usize| {
            let stored = self.matrices[..self.drivers].iter().map(|(_, matrix)| matrix.pattern.offsets[row]);
            row + stored.sum::<usize>() + added[row.min(rows_with_added)]
        };
        (parallel::weighted_pieces(self.size[0], GRAIN, before), added[rows_with_added] as u128)
    }

    /// Evaluates the formula on the cover's part of `rows`, and hands over each tile of results.
    pub fn for_each_tile(&self, rows: Range<usize>, mut consume: impl FnMut(&Tile)) {
        let mut evaluator = tile::evaluator(self.formula, &self.uniform);
        let mut scratch = Vec::new();
        let add_row = |tile: &mut Tile, row| self.add_columns(row, &mut tile.cols, &mut scratch);
        Tile::new(self.uniform.len()).for_each(rows, add_row, |tile| {
            self.matrices.iter().for_each(|(param, matrix)| self.fill(tile, *param, matrix));
            tile.spread(&self.spreads);
            tile.evaluate(&mut evaluator);
            consume(tile);
        });
    }

    fn add_columns(&self, row: usize, cols: &mut Vec<u32>, scratch: &mut Vec<u32>) {
        if self.whole.get(row) == Some(&true) {
            return cols.extend(0..self.size[1] as u32);
        }
        let extra = (self.has_extra.get(row) == Some(&true)).then_some(self.extra.as_slice());
        let mut lists = self.matrices[..self.drivers].iter().map(|(_, m)| m.pattern.row(row)).chain(extra);
        let start = cols.len();
        union_into(lists.next().unwrap_or(&[]), lists.next().unwrap_or(&[]), cols);
        for list in lists {
            scratch.clear();
            scratch.extend(cols.drain(start..));
            union_into(scratch, list, cols);
        }
    }

    fn fill(&self, tile: &mut Tile, param: usize, matrix: &Matrix) {
        let (pattern, mut input) = (&matrix.pattern, std::mem::take(&mut tile.inputs[param]));
        if self.only_pattern().is_some_and(|only| Arc::ptr_eq(only, pattern)) {
            match &matrix.values {
                Values::Uniform(word) => input.resize(tile.cols.len(), *word),
                Values::Each(each) => {
                    input.extend_from_slice(&each.words[pattern.offsets[tile.first_row]..][..tile.cols.len()])
                }
            }
        } else {
            with_values!(&matrix.values, value => for (row, range) in tile.rows() {
                let start = pattern.offsets[row];
                align(&tile.cols[range], pattern.row(row), matrix.background, |at| value(start + at), &mut input);
            });
        }
        tile.inputs[param] = input;
    }
}

impl<'a> Operand<'a> {
    /// The operand of the transposed problem. `matrix` holds the transpose if this is a matrix.
    pub(super) fn transposed(self, matrix: &'a Option<Matrix>) -> Operand<'a> {
        match (self, matrix) {
            (_, Some(matrix)) => Operand::Matrix(matrix),
            (Operand::Column(vector), _) => Operand::Row(vector),
            (Operand::Row(vector), _) => Operand::Column(vector),
            _ => self,
        }
    }
}
