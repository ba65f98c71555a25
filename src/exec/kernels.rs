//! Which kernel of the sparse backend runs each op, by the shapes of its operands.

use super::sizes::Sizes;
use crate::ir::{Dim, Function, Kernel, Op, OpKind, Type, Value};
use crate::scalar::{Formula, Words};
use crate::semiring::{ScalarOp, Word};
use crate::sparse::pointwise::{self, Operand};
use crate::sparse::product::{self, Mask};
use crate::sparse::{Context, Data, Fallible, Vector};

pub(super) struct Kernels<'a> {
    pub function: &'a Function,
    pub sizes: &'a Sizes,
    pub context: Context,
}

impl Kernels<'_> {
    /// The result of an op that has no region. An operand may be taken, to be updated in place.
    pub fn run(&mut self, op: &Op, operands: &mut [Data]) -> Fallible<Data> {
        let ty = self.result_type(op);
        match &op.kind {
            OpKind::Constant(word) => Ok(Data::filled(ty.ring, self.sizes.symbolic_shape(ty), *word)),
            OpKind::Size(dim) => Ok(Data::Scalar(self.sizes.of(*dim) as Word)),
            OpKind::Transpose => Ok(transpose(&operands[0])),
            OpKind::Diag => Ok(diag(&operands[0])),
            OpKind::PickAny => self.pick_any(ty, &operands[0]),
            OpKind::Tril => self.tril(ty, &operands[0]),
            OpKind::Pointers => Ok(Data::Matrix(operands[0].vector().pointers(self.sizes.of(ty.cols)))),
            OpKind::MatMul => self.product(op, operands),
            OpKind::Kernel(kernel) => self.kernel(kernel, op, operands),
            OpKind::For(_) | OpKind::Scheduled(_) | OpKind::Check(_) => {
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
                let operands = self.spread(&op.operands, operands);
                let size = self.sizes.shape(ty);
                pointwise::map_pick_any(&mut self.context, formula, &operands, size).map(Data::Matrix)
            }
            Kernel::MaskedMatmul { complement } => self.masked_product(operands, *complement),
            Kernel::RowProduct(fused) => {
                let operands = self.spread(&op.operands, operands);
                let [Operand::Matrix(left), Operand::Matrix(right), spread @ ..] = &operands[..] else {
                    unreachable!("the verifier asks for two matrices");
                };
                product::row_product(&mut self.context, [left, right], spread, fused)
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

    /// The operands of a kernel on matrices.
    fn spread<'a>(&self, values: &[Value], data: &'a [Data]) -> Vec<Operand<'a>> {
        let operand = |(&value, data): (&Value, &'a Data)| match data {
            Data::Scalar(word) => Operand::Uniform(*word),
            Data::Vector(vector) if self.is_column(value) => Operand::Column(vector),
            Data::Vector(vector) => Operand::Row(vector),
            Data::Matrix(matrix) => Operand::Matrix(matrix),
        };
        values.iter().zip(data).map(operand).collect()
    }

    fn map(&mut self, formula: &Formula, op: &Op, operands: &mut [Data]) -> Fallible<Data> {
        let ty = self.result_type(op);
        if ty.is_scalar() {
            let args: Words = operands.iter().map(Data::scalar).collect();
            return Ok(Data::Scalar(formula.eval(&args)));
        }
        if ty.is_vector() {
            let len = self.sizes.of(ty.length());
            return Ok(Data::Vector(pointwise::map_vectors(&mut self.context, formula, operands, len)));
        }
        let operands = self.spread(&op.operands, operands);
        pointwise::map_matrices(&mut self.context, formula, &operands, self.sizes.shape(ty)).map(Data::Matrix)
    }

    fn map_times(&mut self, formula: &Formula, op: &Op, operands: &[Data]) -> Fallible<Data> {
        let (column, inputs) = operands.split_last().expect("the verifier asks for a column");
        let column = column.vector();
        let ty = self.result_type(op);
        if ty.is_vector() {
            let inputs = self.spread(&op.operands, inputs);
            let rows = self.sizes.of(ty.rows);
            return product::map_times(&mut self.context, formula, &inputs, rows, column).map(Data::Vector);
        }
        let sum = if column.uniform() == Some(ty.ring.one()) {
            pointwise::sum_vectors(&self.context, formula, inputs, column.len)
        } else {
            pointwise::sum_vectors(&self.context, &formula.times_param(), operands, column.len)
        };
        Ok(Data::Scalar(sum))
    }

    fn product(&mut self, op: &Op, operands: &mut [Data]) -> Fallible<Data> {
        let ring = self.result_type(op).ring;
        let times = || Formula::of_op(ScalarOp::Mul, &[ring; 2]);
        // With an inner size of 1, nothing is summed.
        if self.is_column(op.operands[0]) {
            return self.map(&times(), op, operands);
        }
        let context = &mut self.context;
        Ok(match (&operands[0], &operands[1]) {
            (Data::Matrix(left), Data::Matrix(right)) => {
                Data::Matrix(product::matrix_matrix(context, left, right)?)
            }
            (Data::Matrix(left), column) => {
                Data::Vector(product::matrix_vector(context, left, column.vector(), None)?)
            }
            (row, Data::Matrix(right)) => {
                Data::Vector(product::matrix_vector(context, &right.transposed(), row.vector(), None)?)
            }
            (row, _) => Data::Scalar(pointwise::sum_vectors(context, &times(), operands, row.vector().len)),
        })
    }

    fn masked_product(&mut self, operands: &[Data], complement: bool) -> Fallible<Data> {
        let [left, right, mask] = operands else { unreachable!("the verifier asks for three operands") };
        let context = &mut self.context;
        if let Data::Matrix(right) = right {
            let mask = Mask { of: mask.matrix(), complement };
            return product::masked_product(context, left.matrix(), right, mask).map(Data::Matrix);
        }
        let mask = Mask { of: mask.vector(), complement };
        product::matrix_vector(context, left.matrix(), right.vector(), Some(mask)).map(Data::Vector)
    }

    fn pick_any(&mut self, ty: Type, operand: &Data) -> Fallible<Data> {
        Ok(match operand {
            Data::Matrix(matrix) => Data::Matrix(matrix.pick_any(&mut self.context)?),
            Data::Vector(row) if ty.rows == Dim::ONE => Data::Vector(row.first_entry()),
            Data::Vector(_) | Data::Scalar(_) => operand.clone(),
        })
    }

    fn tril(&mut self, ty: Type, operand: &Data) -> Fallible<Data> {
        Ok(match operand {
            Data::Matrix(matrix) => Data::Matrix(matrix.tril(&mut self.context)?),
            Data::Vector(column) if ty.cols == Dim::ONE => Data::Vector(column.without_first()),
            Data::Vector(_) | Data::Scalar(_) => {
                Data::filled(ty.ring, self.sizes.symbolic_shape(ty), ty.ring.zero())
            }
        })
    }
}

fn transpose(operand: &Data) -> Data {
    match operand {
        Data::Matrix(matrix) => Data::Matrix(matrix.transposed()),
        Data::Vector(_) | Data::Scalar(_) => operand.clone(),
    }
}

fn diag(operand: &Data) -> Data {
    match operand {
        Data::Scalar(_) => operand.clone(),
        column => Data::Matrix(column.vector().diag()),
    }
}
