//! The definition of every op above the `kernel` dialect. Each matrix is an array, and each op a
//! formula for one cell. Everything else is tested against this.

use std::rc::Rc;

use cranelift_entity::SecondaryMap;

use super::{Sizes, too_large};
use crate::diagnostic::Diagnostic;
use crate::ir::{Axis, Block, Function, LoopView, Module, Op, OpKind, Trips, Type, Value};
use crate::scalar::{Formula, Words};
use crate::semiring::{ScalarOp, Semiring, Word};
use crate::sparse::OutOfMemory;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Dense {
    pub ring: Semiring,
    pub size: [usize; 2],
    /// Row by row.
    pub cells: Rc<[Word]>,
}

impl Dense {
    pub fn new(ring: Semiring, size: [usize; 2], mut cell: impl FnMut(usize, usize) -> Word) -> Dense {
        Dense {
            ring,
            size,
            cells: (0..size[0] * size[1]).map(|at| cell(at / size[1], at % size[1])).collect(),
        }
    }

    fn scalar(ring: Semiring, value: Word) -> Dense {
        Dense::new(ring, [1, 1], |_, _| value)
    }

    pub fn at(&self, row: usize, col: usize) -> Word {
        self.cells[row * self.size[1] + col]
    }

    fn has(&self, row: usize, col: usize) -> bool {
        self.at(row, col) != self.ring.zero()
    }
}

type Outcome<T> = Result<T, Diagnostic>;

#[derive(Clone, Copy)]
pub(crate) struct Interpreter<'a> {
    pub module: &'a Module,
    pub memory_limit: usize,
    /// It is shown the result of every op.
    pub watch: &'a dyn Fn(&Dense),
}

impl Interpreter<'_> {
    pub fn call(self, function: &Function, args: Vec<Dense>) -> Outcome<Dense> {
        let mut sizes = Sizes::default();
        for (ty, arg) in function.param_types().into_iter().zip(&args) {
            ty.shape().into_iter().zip(arg.size).for_each(|(dim, size)| sizes.set(dim, size));
        }
        let mut frame = Frame { interpreter: self, function, sizes, values: SecondaryMap::new() };
        Ok(frame.block(&function.body, args)?.remove(0))
    }
}

struct Frame<'a> {
    interpreter: Interpreter<'a>,
    function: &'a Function,
    sizes: Sizes,
    values: SecondaryMap<Value, Option<Dense>>,
}

impl Frame<'_> {
    fn get(&self, values: &[Value]) -> Vec<Dense> {
        values
            .iter()
            .map(|&value| self.values[value].clone().expect("it is defined before its use"))
            .collect()
    }

    fn block(&mut self, block: &Block, args: Vec<Dense>) -> Outcome<Vec<Dense>> {
        block.args.iter().zip(args).for_each(|(&arg, value)| self.values[arg] = Some(value));
        for op in &block.ops {
            for &result in &op.results {
                let [rows, cols] = self.sizes.shape(self.function.types[result]);
                OutOfMemory::check(
                    rows as u128 * cols as u128,
                    size_of::<Word>(),
                    self.interpreter.memory_limit,
                )
                .map_err(|need| too_large(op.span, need, self.interpreter.memory_limit))?;
            }
            let results = match op.as_loop() {
                Some(view) => self.repeat(view)?,
                None => vec![self.op(op, &self.get(&op.operands))?],
            };
            results.iter().for_each(self.interpreter.watch);
            op.results.iter().zip(results).for_each(|(&result, value)| self.values[result] = Some(value));
        }
        Ok(self.get(&block.yields))
    }

    fn repeat(&mut self, view: LoopView) -> Outcome<Vec<Dense>> {
        let bounds: Vec<i64> = self.get(view.range).iter().map(|bound| bound.at(0, 0) as i64).collect();
        let rounds = match view.form.trips.dim() {
            Some(dim) => 0..self.sizes.of(dim) as i64,
            None if view.form.trips == Trips::Range => bounds[0]..bounds[1],
            None => 0..bounds[0],
        };
        let mut states = self.get(view.inits);
        let unstarted = view.states[states.len()..].iter().map(|&state| self.function.types[state]);
        states.extend(unstarted.map(|ty| self.matrix(ty, |_, _| ty.ring.zero())));
        for round in rounds {
            let index = view.index.map(|index| self.function.types[index]).map(|ty| {
                let canonical = |row| if row as i64 == round { ty.ring.one() } else { ty.ring.zero() };
                self.matrix(
                    ty,
                    |row, _| if view.form.trips.is_canonical() { canonical(row) } else { round as Word },
                )
            });
            states = self.block(view.body, index.into_iter().chain(states).collect())?;
            if view.form.until && states.pop().is_some_and(|flag| flag.has(0, 0)) {
                break;
            }
        }
        Ok(states)
    }

    fn matrix(&self, ty: Type, cell: impl FnMut(usize, usize) -> Word) -> Dense {
        Dense::new(ty.ring, self.sizes.shape(ty), cell)
    }

    fn call(&self, name: &str, args: Vec<Dense>) -> Outcome<Dense> {
        self.interpreter.call(self.interpreter.module.function(name).expect("it is verified"), args)
    }

    fn op(&self, op: &Op, operands: &[Dense]) -> Outcome<Dense> {
        let ty = self.function.types[op.results[0]];
        let (ring, zero) = (ty.ring, ty.ring.zero());
        let sum =
            |len: usize, term: &dyn Fn(usize) -> Word| (0..len).map(term).fold(zero, |a, b| ring.add(a, b));
        let keep = |a: &Dense, kept: &dyn Fn(usize, usize) -> bool| {
            self.matrix(ty, |i, j| if kept(i, j) { a.at(i, j) } else { zero })
        };
        let pointwise = |formula: &Formula| {
            self.matrix(ty, |i, j| formula.eval(&operands.iter().map(|a| a.at(i, j)).collect::<Words>()))
        };
        // A function of scalars, on an entry of each operand. A scalar operand is the same everywhere.
        let entrywise = |name: &str, i: usize, j: usize| {
            let entry = |a: &Dense| Dense::scalar(a.ring, a.at(i % a.size[0], j % a.size[1]));
            self.call(name, operands.iter().map(entry).collect()).expect("scalars always fit").at(0, 0)
        };
        Ok(match (&op.kind, operands) {
            (OpKind::Call(name), _) => self.call(name, operands.to_vec())?,
            (OpKind::ApplyFunction(name) | OpKind::ZipFunction(name), _) => {
                self.matrix(ty, |i, j| entrywise(name, i, j))
            }
            (OpKind::SelectFunction(name), [a, ..]) => keep(a, &|i, j| entrywise(name, i, j) != 0),
            (OpKind::Operator(operator), [a, ..]) => pointwise(&Formula::of_operator(*operator, a.ring)),
            (OpKind::Cast, [a]) => self.matrix(ty, |i, j| ScalarOp::Cast(ring).eval(a.ring, &[a.at(i, j)])),
            (OpKind::Apply(formula), _) => pointwise(formula),
            (OpKind::Mask { complement }, [old, mask, new]) => {
                self.matrix(ty, |i, j| if mask.has(i, j) != *complement { new } else { old }.at(i, j))
            }
            (OpKind::Nvals, [a]) => {
                Dense::scalar(ring, a.cells.iter().filter(|&&cell| cell != a.ring.zero()).count() as Word)
            }
            (OpKind::Size(dim), _) => Dense::scalar(ring, self.sizes.of(*dim) as Word),
            (OpKind::Constant(value), _) => self.matrix(ty, |_, _| *value),
            (OpKind::Ones, _) => self.matrix(ty, |_, _| ring.one()),
            (OpKind::Broadcast, [a]) => self.matrix(ty, |_, _| a.at(0, 0)),
            (OpKind::Transpose, [a]) => self.matrix(ty, |i, j| a.at(j, i)),
            (OpKind::Diag, [a]) => self.matrix(ty, |i, j| if i == j { a.at(i, 0) } else { zero }),
            (OpKind::Tril, [a]) => keep(a, &|i, j| j < i),
            (OpKind::Triu, [a]) => keep(a, &|i, j| j > i),
            (OpKind::PickAny, [a]) => keep(a, &|i, j| a.has(i, j) && !(0..j).any(|k| a.has(i, k))),
            (OpKind::MatMul, [a, b]) => {
                self.matrix(ty, |i, j| sum(a.size[1], &|k| ring.mul(a.at(i, k), b.at(k, j))))
            }
            (OpKind::Reduce(Axis::Rows), [a]) => self.matrix(ty, |i, _| sum(a.size[1], &|j| a.at(i, j))),
            (OpKind::Reduce(Axis::Cols), [a]) => self.matrix(ty, |_, j| sum(a.size[0], &|i| a.at(i, j))),
            (OpKind::Reduce(Axis::All), [a]) => {
                Dense::scalar(ring, sum(a.size[1], &|j| sum(a.size[0], &|i| a.at(i, j))))
            }
            _ => unreachable!("the verifier admits no other op above the kernel dialect"),
        })
    }
}
