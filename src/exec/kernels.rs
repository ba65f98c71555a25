//! Which kernel of the sparse backend runs each op, by the shapes of its operands.

use rustc_hash::FxHashMap;

use super::reach::Reach;
use super::sizes::Sizes;
use crate::ir::{Dim, Function, Kernel, Op, OpKind, Type, Value};
use crate::scalar::{Formula, Words};
use crate::semiring::Word;
use crate::sparse::dispatch::Input;
use crate::sparse::incremental::{self, Memo};
use crate::sparse::pointwise::{self};
use crate::sparse::product::Mask;
use crate::sparse::schedule::never_settles;
use crate::sparse::{Context, Data, Fallible, Vector, dispatch};

pub(super) struct Kernels<'a> {
    pub function: &'a Function,
    pub sizes: Sizes,
    pub context: Context,
    /// `None` unless it is being measured.
    pub reach: Option<Reach>,
    /// What the ops within loops keep between rounds, by their results.
    memos: FxHashMap<Value, Memo>,
}

impl<'a> Kernels<'a> {
    pub fn new(function: &'a Function, sizes: &Sizes, context: Context) -> Kernels<'a> {
        Kernels { function, sizes: sizes.clone(), context, reach: None, memos: FxHashMap::default() }
    }

    /// Frees what the ops of a loop have kept.
    pub fn forget_rounds(&mut self) {
        self.memos.clear();
    }

    /// The context, and the op's memo if it may run again.
    fn with_memo(&mut self, op: &Op) -> (&mut Context, Option<&mut Memo>) {
        let memo = self.context.in_loop.then(|| self.memos.entry(op.results[0]).or_default());
        (&mut self.context, memo)
    }

    fn sum(&mut self, formula: &Formula, op: &Op, operands: &mut [Data], len: usize) -> Data {
        Data::Scalar(match self.with_memo(op) {
            (context, Some(memo)) => incremental::sum(context, memo, formula, operands, len),
            (context, None) => pointwise::sum_vectors(context, formula, operands, len),
        })
    }

    fn matrix_vector(
        &mut self,
        op: &Op,
        matrix: &Data,
        x: &Vector,
        mask: Option<Mask<Vector>>,
    ) -> Fallible<Data> {
        if let Some(reach) = &mut self.reach {
            reach.has_saved_terms |= x.stored() < x.len;
        }
        let product = match self.with_memo(op) {
            (context, Some(memo)) => incremental::matrix_vector(context, memo, matrix, x, mask),
            (context, None) => dispatch::matrix_vector(context, matrix, x, mask),
        };
        product.map(Data::Vector)
    }
    /// The result of an op that has no region. An operand may be taken, to be updated in place.
    pub fn run(&mut self, op: &Op, operands: &mut [Data]) -> Fallible<Data> {
        let ty = self.result_type(op);
        match &op.kind {
            OpKind::Constant(word) => Ok(Data::filled(ty.ring, self.sizes.symbolic_shape(ty), *word)),
            OpKind::Size(dim) => Ok(Data::Scalar(self.sizes.of(*dim) as Word)),
            OpKind::Transpose => Ok(operands[0].transposed()),
            OpKind::Diag if ty.is_scalar() => Ok(operands[0].clone()),
            OpKind::Diag => Ok(dispatch::diag(&self.context, operands[0].vector())),
            OpKind::PickAny => self.pick_any(ty, &operands[0]),
            OpKind::Tril => self.tril(ty, &operands[0]),
            OpKind::Pointers => Ok(Data::Matrix(operands[0].vector().pointers(self.sizes.of(ty.cols)))),
            OpKind::MatMul => self.product(op, operands),
            OpKind::Kernel(kernel) => self.kernel(kernel, op, operands),
            OpKind::For(_) | OpKind::Scheduled(_) | OpKind::Split(_) | OpKind::Check(_) => {
                unreachable!("the machine runs checks, and the ops that have regions")
            }
            OpKind::Sugar(_)
            | OpKind::Triu
            | OpKind::Reduce(_)
            | OpKind::Broadcast
            | OpKind::Ones
            | OpKind::Apply(_) => unreachable!("the verifier keeps these out of the kernel dialect"),
        }
    }

    fn kernel(&mut self, kernel: &Kernel, op: &Op, operands: &mut [Data]) -> Fallible<Data> {
        let ty = self.result_type(op);
        match kernel {
            Kernel::Map(formula) => self.map(formula, op, operands),
            Kernel::MapTimes(formula) => self.map_times(formula, op, operands),
            Kernel::MapPickAny(formula) => {
                let inputs = self.inputs(&op.operands, operands);
                dispatch::map_pick_any(&mut self.context, formula, inputs, self.sizes.shape(ty))
            }
            Kernel::MaskedMatmul { complement } => self.masked_product(op, operands, *complement),
            Kernel::RowProduct(fused) => {
                let [left, right, spread @ ..] = operands else {
                    unreachable!("the verifier asks for two matrices")
                };
                let spread = self.inputs(&op.operands[2..], spread);
                dispatch::row_product(&mut self.context, [left, right], spread, fused)
            }
            Kernel::ImprovingCycle => {
                let [trips, matrix, start] = operands else {
                    unreachable!("the verifier asks for three operands")
                };
                let is_found =
                    never_settles(&self.context, &matrix.matrix(), start.vector(), trips.scalar() as i64);
                Ok(Data::Scalar(is_found.into()))
            }
            Kernel::Positions => Ok(Data::Vector(Vector::positions(self.sizes.of(ty.rows)))),
            Kernel::PrefixSum { reverse } => {
                Ok(Data::Vector(operands[0].vector().prefix_sums(&self.context, *reverse)))
            }
        }
    }

    pub fn result_type(&self, op: &Op) -> Type {
        self.function.types[op.results[0]]
    }

    /// Whether `value` has one column. The data of a row looks the same.
    fn is_column(&self, value: Value) -> bool {
        self.function.types[value].cols == Dim::ONE
    }

    /// Takes the operands of a pointwise function of matrices.
    fn inputs(&self, values: &[Value], data: &mut [Data]) -> Vec<Input> {
        let take =
            |(&value, data)| Input::new(std::mem::replace(data, Data::Scalar(0)), self.is_column(value));
        values.iter().zip(data).map(take).collect()
    }

    fn map(&mut self, formula: &Formula, op: &Op, operands: &mut [Data]) -> Fallible<Data> {
        let ty = self.result_type(op);
        if ty.is_scalar() {
            let args: Words = operands.iter().map(Data::scalar).collect();
            return Ok(Data::Scalar(formula.eval(&args)));
        }
        if ty.is_vector() {
            let len = self.sizes.of(ty.length());
            return Ok(Data::Vector(match self.with_memo(op) {
                (context, Some(memo)) => incremental::map(context, memo, formula, operands, len),
                (context, None) => pointwise::map_vectors(context, formula, operands, len),
            }));
        }
        let inputs = self.inputs(&op.operands, operands);
        dispatch::map(&mut self.context, formula, inputs, self.sizes.shape(ty))
    }

    fn map_times(&mut self, formula: &Formula, op: &Op, operands: &mut [Data]) -> Fallible<Data> {
        let (column, inputs) = operands.split_last_mut().expect("the verifier asks for a column");
        let column = &column.vector().clone();
        let ty = self.result_type(op);
        if ty.is_vector() {
            let inputs = self.inputs(&op.operands, inputs);
            let rows = self.sizes.of(ty.rows);
            let product = match self.with_memo(op) {
                (context, Some(memo)) => incremental::map_times(context, memo, formula, inputs, rows, column),
                (context, None) => dispatch::map_times(context, formula, inputs, rows, column),
            };
            return product.map(Data::Vector);
        }
        if column.uniform() == Some(ty.ring.one()) {
            return Ok(self.sum(formula, op, inputs, column.len));
        }
        Ok(self.sum(&formula.times_param(), op, operands, column.len))
    }

    fn product(&mut self, op: &Op, operands: &mut [Data]) -> Fallible<Data> {
        let ring = self.result_type(op).ring;
        let times = || Formula::product(ring);
        // With an inner size of 1, nothing is summed.
        if self.is_column(op.operands[0]) {
            return self.map(times(), op, operands);
        }
        match (&operands[0], &operands[1]) {
            (&Data::Vector(Vector { len, .. }), Data::Vector(_)) => Ok(self.sum(times(), op, operands, len)),
            (Data::Vector(row), right) => self.matrix_vector(op, &right.transposed(), row, None),
            (left, Data::Vector(column)) => self.matrix_vector(op, left, column, None),
            (left, right) => dispatch::matrix_matrix(&mut self.context, left, right, None),
        }
    }

    fn masked_product(&mut self, op: &Op, operands: &[Data], complement: bool) -> Fallible<Data> {
        let [left, right, mask] = operands else { unreachable!("the verifier asks for three operands") };
        if let Data::Vector(column) = right {
            return self.matrix_vector(op, left, column, Some(Mask { of: mask.vector(), complement }));
        }
        dispatch::matrix_matrix(&mut self.context, left, right, Some(Mask { of: mask, complement }))
    }

    fn pick_any(&mut self, ty: Type, operand: &Data) -> Fallible<Data> {
        Ok(match operand {
            Data::Matrix(_) | Data::Formed(_) => dispatch::pick_any(&mut self.context, operand)?,
            Data::Vector(row) if ty.rows == Dim::ONE => Data::Vector(row.first_entry()),
            Data::Vector(_) | Data::Scalar(_) => operand.clone(),
        })
    }

    fn tril(&mut self, ty: Type, operand: &Data) -> Fallible<Data> {
        Ok(match operand {
            Data::Matrix(_) | Data::Formed(_) => dispatch::tril(&mut self.context, operand)?,
            Data::Vector(column) if ty.cols == Dim::ONE => Data::Vector(column.without_first()),
            Data::Vector(_) | Data::Scalar(_) => {
                Data::filled(ty.ring, self.sizes.symbolic_shape(ty), ty.ring.zero())
            }
        })
    }
}
