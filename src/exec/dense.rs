//! The definition of every op above the `kernel` dialect. Each matrix is an array, and each op a
//! formula for one cell. Everything else is tested against this.

use std::cell::RefCell;
use std::ops::Range;
use std::rc::Rc;

use cranelift_entity::SecondaryMap;

use super::outcome::{Failure, Warnings};
use super::sizes::Sizes;
use crate::ir::{
    Axis, Block, Check, CheckSite, Extreme, Function, LoopView, Module, Op, OpKind, Sugar, Trips, Type, Value,
};
use crate::monitor::Monitor;
use crate::scalar::{Formula, Words};
use crate::semiring::{ScalarOp, Semiring, Word};
use crate::sparse::{Matrix, Stop};

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Dense {
    pub ring: Semiring,
    pub size: [usize; 2],
    /// Row by row.
    pub cells: Rc<[Word]>,
}

impl Dense {
    pub fn new(ring: Semiring, size: [usize; 2], mut cell: impl FnMut(usize, usize) -> Word) -> Dense {
        let [rows, cols] = size;
        let cells = (0..rows * cols).map(|at| cell(at / cols, at % cols)).collect();
        Dense { ring, size, cells }
    }

    pub fn from_sparse(matrix: &Matrix) -> Dense {
        let cells = matrix.entries(true).map(|(_, _, word)| word).collect();
        Dense { ring: matrix.ring, size: matrix.size(), cells }
    }

    pub fn to_sparse(&self) -> Matrix {
        let cols = self.cols();
        let cells = self.cells.iter().enumerate().map(|(at, &word)| (at / cols, at % cols, word));
        Matrix::from_entries(self.ring, self.size, cells.filter(|&(_, _, word)| word != self.ring.zero()))
    }

    fn scalar(ring: Semiring, value: Word) -> Dense {
        Dense::new(ring, [1, 1], |_, _| value)
    }

    fn rows(&self) -> usize {
        self.size[0]
    }

    fn cols(&self) -> usize {
        self.size[1]
    }

    pub fn at(&self, row: usize, col: usize) -> Word {
        self.cells[row * self.cols() + col]
    }

    fn has(&self, row: usize, col: usize) -> bool {
        self.at(row, col) != self.ring.zero()
    }

    /// The value there, once it has been repeated along its sizes of 1.
    fn repeated_at(&self, row: usize, col: usize) -> Word {
        self.at(row % self.rows(), col % self.cols())
    }

    /// The column of a row's first least or greatest entry. NaN counts only if there is no other entry.
    fn place_of(&self, extreme: Extreme, row: usize) -> Option<usize> {
        let is_nan = |col: usize| self.ring.approximate(self.at(row, col)).is_nan();
        let beats = |col: usize, best: usize| {
            let pair = [self.at(row, col), self.at(row, best)];
            !is_nan(col) && (is_nan(best) || extreme.scalar_op().eval(self.ring, &pair) != pair[1])
        };
        let entries = (0..self.cols()).filter(|&col| self.has(row, col));
        entries.reduce(|best, col| if beats(col, best) { col } else { best })
    }

    /// The entries at the positions for which `is_kept` holds.
    fn keeping(&self, is_kept: impl Fn(usize, usize) -> bool) -> Dense {
        Dense::new(self.ring, self.size, |i, j| if is_kept(i, j) { self.at(i, j) } else { self.ring.zero() })
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Interpreter<'a> {
    pub module: &'a Module,
    pub memory_limit: usize,
    pub monitor: &'a Monitor,
    pub warnings: &'a RefCell<Warnings>,
    /// It is shown the result of every op.
    pub watch: &'a dyn Fn(&Dense),
}

impl Interpreter<'_> {
    /// The results on an argument for each parameter.
    pub fn call(self, function: &Function, mut args: Vec<Dense>) -> Result<Vec<Dense>, Failure> {
        args.extend(function.has_checks().then(|| Dense::scalar(Check::TOKEN.ring, 0)));
        let mut sizes = Sizes::default();
        for (ty, arg) in function.param_types().into_iter().zip(&args) {
            sizes.set_shape(ty, arg.size);
        }
        let mut frame =
            Frame { interpreter: self, function, sizes, values: SecondaryMap::new(), in_loop: false };
        let mut results = frame.block(&function.body, args)?;
        results.truncate(function.results.len());
        Ok(results)
    }
}

struct Frame<'a> {
    interpreter: Interpreter<'a>,
    function: &'a Function,
    sizes: Sizes,
    values: SecondaryMap<Value, Option<Dense>>,
    in_loop: bool,
}

impl Frame<'_> {
    fn get(&self, values: &[Value]) -> Vec<Dense> {
        values
            .iter()
            .map(|&value| self.values[value].clone().expect("it is defined before its use"))
            .collect()
    }

    fn set(&mut self, values: &[Value], matrices: Vec<Dense>) {
        for (&value, matrix) in values.iter().zip(matrices) {
            self.values[value] = Some(matrix);
        }
    }

    fn block(&mut self, block: &Block, args: Vec<Dense>) -> Result<Vec<Dense>, Failure> {
        self.set(&block.args, args);
        for op in &block.ops {
            self.admit(op)?;
            let results = match (op.as_loop(), op.kind.callee()) {
                (Some(view), _) => self.repeat(op, view)?,
                (_, Some(name)) => self.reference(op, name)?,
                _ => vec![self.op(op, &self.get(&op.operands))?],
            };
            for result in &results {
                (self.interpreter.watch)(result);
            }
            self.set(&op.results, results);
        }
        Ok(self.get(&block.yields))
    }

    /// Checks that the run may go on, and that the op's results fit in memory.
    fn admit(&self, op: &Op) -> Result<(), Failure> {
        let failure = |stop| Failure::Stopped(op.span, stop);
        if self.interpreter.monitor.is_cancelled() {
            return Err(failure(Stop::Cancelled));
        }
        for &result in &op.results {
            let [rows, cols] = self.sizes.shape(self.function.types[result]);
            let cells = rows as u128 * cols as u128;
            Stop::unless_it_fits(cells, size_of::<Word>(), self.interpreter.memory_limit).map_err(failure)?;
        }
        Ok(())
    }

    fn rounds(&self, view: LoopView) -> Range<i64> {
        let bounds: Vec<i64> = self.get(view.range).iter().map(|bound| bound.at(0, 0) as i64).collect();
        match view.form.trips {
            Trips::Range => bounds[0]..bounds[1],
            Trips::Count | Trips::If => 0..bounds[0],
            Trips::Indices(dim) | Trips::Size(dim) | Trips::Basis(dim) | Trips::SingleBasis(dim) => {
                0..self.sizes.of(dim) as i64
            }
        }
    }

    /// The counter or the canonical vector of a round, if the loop has one.
    fn index(&self, view: LoopView, round: i64) -> Option<Dense> {
        let ty = self.function.types[view.index?];
        if !view.form.trips.is_canonical() {
            return Some(Dense::scalar(ty.ring, round as Word));
        }
        Some(self.matrix(ty, |row, _| if row as i64 == round { ty.ring.one() } else { ty.ring.zero() }))
    }

    fn repeat(&mut self, op: &Op, view: LoopView) -> Result<Vec<Dense>, Failure> {
        let mut states = self.get(view.inits);
        for &unstarted in &view.states[view.inits.len()..] {
            let ty = self.function.types[unstarted];
            states.push(self.matrix(ty, |_, _| ty.ring.zero()));
        }
        let rounds = self.rounds(view);
        let is_nested = std::mem::replace(&mut self.in_loop, true);
        for round in rounds.clone() {
            self.admit(op)?;
            if !is_nested {
                self.interpreter
                    .monitor
                    .report(round.abs_diff(rounds.start), rounds.end.abs_diff(rounds.start));
            }
            let args = self.index(view, round).into_iter().chain(states).collect();
            states = self.block(view.body, args)?;
            if view.form.until && states.pop().is_some_and(|flag| flag.has(0, 0)) {
                break;
            }
        }
        self.in_loop = is_nested;
        Ok(states)
    }

    fn matrix(&self, ty: Type, cell: impl FnMut(usize, usize) -> Word) -> Dense {
        Dense::new(ty.ring, self.sizes.shape(ty), cell)
    }

    fn op(&self, op: &Op, operands: &[Dense]) -> Result<Dense, Failure> {
        let ty = self.function.types[op.results[0]];
        let ring = ty.ring;
        let sum = |len: usize, term: &dyn Fn(usize) -> Word| {
            (0..len).map(term).fold(ring.zero(), |a, b| ring.add(a, b))
        };
        let a = || &operands[0];
        let b = || &operands[1];
        Ok(match &op.kind {
            OpKind::Sugar(sugar) => self.sugar(sugar, operands, ty),
            OpKind::Check(check) => {
                self.interpreter
                    .warnings
                    .borrow_mut()
                    .reach(CheckSite { span: op.span, check: check.clone() })?;
                a().clone()
            }
            OpKind::Pointers => self.sugar(&Sugar::Pointers, operands, ty),
            OpKind::Apply(formula) => self.pointwise(formula, operands, ty),
            OpKind::Size(dim) => Dense::scalar(ring, self.sizes.of(*dim) as Word),
            OpKind::Constant(value) => self.matrix(ty, |_, _| *value),
            OpKind::Ones => self.matrix(ty, |_, _| ring.one()),
            OpKind::Broadcast => self.matrix(ty, |i, j| a().repeated_at(i, j)),
            OpKind::Transpose => self.matrix(ty, |i, j| a().at(j, i)),
            OpKind::Diag => self.matrix(ty, |i, j| if i == j { a().at(i, 0) } else { ring.zero() }),
            OpKind::Tril => a().keeping(|i, j| j < i),
            OpKind::Triu => a().keeping(|i, j| j > i),
            OpKind::PickAny => a().keeping(|i, j| a().has(i, j) && !(0..j).any(|k| a().has(i, k))),
            OpKind::MatMul => {
                self.matrix(ty, |i, j| sum(a().cols(), &|k| ring.mul(a().at(i, k), b().at(k, j))))
            }
            OpKind::Reduce(Axis::Rows) => self.matrix(ty, |i, _| sum(a().cols(), &|j| a().at(i, j))),
            OpKind::Reduce(Axis::Cols) => self.matrix(ty, |_, j| sum(a().rows(), &|i| a().at(i, j))),
            OpKind::Reduce(Axis::All) => {
                Dense::scalar(ring, sum(a().cols(), &|j| sum(a().rows(), &|i| a().at(i, j))))
            }
            OpKind::For(_) => unreachable!("`repeat` runs loops"),
            OpKind::Kernel(_) | OpKind::Scheduled(_) | OpKind::Split(_) => {
                unreachable!("the interpreter is given no kernel IR")
            }
        })
    }

    fn sugar(&self, sugar: &Sugar, operands: &[Dense], ty: Type) -> Dense {
        let a = || &operands[0];
        match sugar {
            Sugar::Call(_)
            | Sugar::ApplyFunction(_)
            | Sugar::ZipFunction(_)
            | Sugar::SelectFunction(_)
            | Sugar::MapFunction(_) => unreachable!("`reference` runs these"),
            Sugar::Positions => self.matrix(ty, |i, _| i as Word + 1),
            Sugar::Pointers => self.matrix(ty, |i, j| Word::from(a().at(i, 0) == j as Word + 1)),
            Sugar::OfRows(extreme) => {
                self.matrix(ty, |i, _| a().place_of(*extreme, i).map_or(ty.ring.zero(), |j| a().at(i, j)))
            }
            Sugar::Pick(extreme) => a().keeping(|i, j| a().place_of(*extreme, i) == Some(j)),
            Sugar::Operator(operator) => {
                self.pointwise(&Formula::of_operator(*operator, a().ring), operands, ty)
            }
            Sugar::Cast => self.matrix(ty, |i, j| ScalarOp::Cast(ty.ring).eval(a().ring, &[a().at(i, j)])),
            Sugar::Mask { complement } => {
                let [old, mask, new] = operands else { unreachable!("the verifier asks for three operands") };
                self.matrix(
                    ty,
                    |i, j| if mask.has(i, j) != *complement { new.at(i, j) } else { old.at(i, j) },
                )
            }
            Sugar::Nvals => {
                let entries = a().cells.iter().filter(|&&cell| cell != a().ring.zero());
                Dense::scalar(ty.ring, entries.count() as Word)
            }
        }
    }

    fn pointwise(&self, formula: &Formula, operands: &[Dense], ty: Type) -> Dense {
        self.matrix(ty, |i, j| {
            formula.eval(&operands.iter().map(|operand| operand.at(i, j)).collect::<Words>())
        })
    }

    /// The results of an op that refers to the function `name`.
    fn reference(&self, op: &Op, name: &str) -> Result<Vec<Dense>, Failure> {
        let callee = self.interpreter.module.function(name).expect("it is verified");
        let mut args = self.get(&op.operands);
        let token = args.split_off(callee.params.len());
        let results = match op.kind {
            OpKind::Sugar(Sugar::Call(_)) => self.interpreter.call(callee, args)?,
            OpKind::Sugar(Sugar::SelectFunction(_)) => {
                let is_kept = self.entrywise(callee, &args)?.remove(0);
                vec![args[0].keeping(|i, j| is_kept.has(i, j))]
            }
            _ => self.entrywise(callee, &args)?,
        };
        Ok([results, token].concat())
    }

    /// A function of scalars at every position of the first operand. A scalar operand is the same everywhere.
    fn entrywise(&self, callee: &Function, operands: &[Dense]) -> Result<Vec<Dense>, Failure> {
        let size @ [rows, cols] = operands[0].size;
        let mut cells = vec![Vec::new(); callee.results.len()];
        for i in 0..rows {
            for j in 0..cols {
                let args = operands.iter().map(|a| Dense::scalar(a.ring, a.repeated_at(i, j))).collect();
                for (cells, result) in cells.iter_mut().zip(self.interpreter.call(callee, args)?) {
                    cells.push(result.at(0, 0));
                }
            }
        }
        let results = callee.result_types().into_iter().zip(cells);
        Ok(results.map(|(ty, cells)| Dense { ring: ty.ring, size, cells: cells.into() }).collect())
    }
}
