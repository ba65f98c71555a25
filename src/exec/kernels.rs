//! Which kernel of the sparse backend runs each op, by the shapes of its operands.

use super::machine::Machine;
use crate::ir::{Dim, Op, OpKind, Schedule, Type, Value};
use crate::scalar::{Formula, Words};
use crate::semiring::{ScalarOp, Word};
use crate::sparse::pointwise::{self, Operand};
use crate::sparse::product::{self, Mask, RowFormulas};
use crate::sparse::schedule::{self, Wavefront};
use crate::sparse::{Data, Fallible, Part, Vector};

impl Machine<'_> {
    fn ty(&self, value: Value) -> Type {
        self.function.types[value]
    }

    /// The operands of a kernel on matrices.
    fn spread<'a>(&self, values: &[Value], data: &'a [Data]) -> Vec<Operand<'a>> {
        let operand = |(&value, data): (&Value, &'a Data)| match data {
            Data::Scalar(word) => Operand::Uniform(*word),
            Data::Vector(vector) if self.ty(value).cols == Dim::ONE => Operand::Column(vector),
            Data::Vector(vector) => Operand::Row(vector),
            Data::Matrix(matrix) => Operand::Matrix(matrix),
        };
        values.iter().zip(data).map(operand).collect()
    }

    fn map(&mut self, formula: &Formula, op: &Op, operands: &mut [Data]) -> Fallible<Data> {
        let ty = self.ty(op.results[0]);
        Ok(if ty.is_scalar() {
            Data::Scalar(formula.eval(&operands.iter().map(Data::scalar).collect::<Words>()))
        } else if ty.is_vector() {
            Data::Vector(pointwise::map_vectors(
                &mut self.context,
                formula,
                operands,
                self.sizes.of(ty.length()),
            ))
        } else {
            let operands = self.spread(&op.operands, operands);
            Data::Matrix(pointwise::map_matrices(
                &mut self.context,
                formula,
                &operands,
                self.sizes.shape(ty),
            )?)
        })
    }

    fn map_times(&mut self, formula: &Formula, op: &Op, operands: &[Data]) -> Fallible<Data> {
        let (inputs, x) = (&operands[..formula.arity()], operands[formula.arity()].vector());
        let ty = self.ty(op.results[0]);
        if ty.is_scalar() {
            return Ok(Data::Scalar(match x.uniform() == Some(ty.ring.one()) {
                true => pointwise::sum_vectors(&self.context, formula, inputs, x.len),
                false => pointwise::sum_vectors(&self.context, &formula.times_param(), operands, x.len),
            }));
        }
        let inputs = self.spread(&op.operands, inputs);
        pointwise::map_times(&mut self.context, formula, &inputs, self.sizes.of(ty.rows), x).map(Data::Vector)
    }

    fn product(&mut self, op: &Op, operands: &mut [Data]) -> Fallible<Data> {
        let ring = self.ty(op.results[0]).ring;
        let times = || Formula::of_op(ScalarOp::Mul, &[ring; 2]);
        if self.ty(op.operands[0]).cols == Dim::ONE {
            return self.map(&times(), op, operands);
        }
        let context = &mut self.context;
        Ok(match (&operands[0], &operands[1]) {
            (Data::Matrix(left), Data::Matrix(right)) => {
                Data::Matrix(product::matrix_matrix(context, left, right)?)
            }
            (Data::Matrix(left), x) => Data::Vector(product::matrix_vector(context, left, x.vector(), None)?),
            (x, Data::Matrix(right)) => {
                Data::Vector(product::matrix_vector(context, &right.transposed(), x.vector(), None)?)
            }
            (x, _) => Data::Scalar(pointwise::sum_vectors(context, &times(), operands, x.vector().len)),
        })
    }

    fn tril(&mut self, ty: Type, operand: &Data) -> Fallible<Data> {
        Ok(match operand {
            Data::Matrix(matrix) => Data::Matrix(matrix.tril(&mut self.context)?),
            Data::Vector(column) if ty.cols == Dim::ONE => {
                let mut words = column.words().into_owned();
                words.iter_mut().take(1).for_each(|first| *first = ty.ring.zero());
                Data::Vector(Vector::from_words(ty.ring, words))
            }
            _ => Data::filled(ty.ring, self.sizes.symbolic_shape(ty), ty.ring.zero()),
        })
    }
}

pub(super) fn plain(machine: &mut Machine, op: &Op, operands: &mut [Data]) -> Fallible<Data> {
    let ty = machine.ty(op.results[0]);
    Ok(match (&op.kind, &*operands) {
        (OpKind::Constant(word), _) => Data::filled(ty.ring, machine.sizes.symbolic_shape(ty), *word),
        (OpKind::Size(dim), _) => Data::Scalar(machine.sizes.of(*dim) as Word),
        (OpKind::Positions, _) => Data::Vector(Vector::positions(machine.sizes.of(ty.rows))),
        (OpKind::Transpose, [Data::Matrix(matrix)]) => Data::Matrix(matrix.transposed()),
        (OpKind::Diag, [Data::Vector(vector)]) => Data::Matrix(vector.diag()),
        (OpKind::PickAny, [Data::Matrix(matrix)]) => Data::Matrix(matrix.pick_any(&mut machine.context)?),
        (OpKind::PickAny, [Data::Vector(row)]) if ty.rows == Dim::ONE => Data::Vector(row.first_entry()),
        (OpKind::Transpose | OpKind::Diag | OpKind::PickAny, [same]) => same.clone(),
        (OpKind::Tril, [operand]) => machine.tril(ty, operand)?,
        (OpKind::PrefixSum { reverse }, [vector]) => {
            Data::Vector(vector.vector().prefix_sums(&machine.context, *reverse))
        }
        (OpKind::MatMul, _) => machine.product(op, operands)?,
        (OpKind::Map(formula), _) => machine.map(formula, op, operands)?,
        (OpKind::MapTimes(formula), _) => machine.map_times(formula, op, operands)?,
        (OpKind::MapPickAny(formula), _) => {
            let (operands, size) = (machine.spread(&op.operands, operands), machine.sizes.shape(ty));
            Data::Matrix(pointwise::map_pick_any(&mut machine.context, formula, &operands, size)?)
        }
        (&OpKind::MaskedMatMul { complement }, [left, Data::Matrix(right), mask]) => {
            let mask = Mask { of: mask.matrix(), complement };
            Data::Matrix(product::masked_product(&mut machine.context, left.matrix(), right, mask)?)
        }
        (&OpKind::MaskedMatMul { complement }, [left, x, mask]) => {
            let mask = Some(Mask { of: mask.vector(), complement });
            Data::Vector(product::matrix_vector(&mut machine.context, left.matrix(), x.vector(), mask)?)
        }
        (OpKind::RowProduct(fused), [left, right, spread @ ..]) => {
            let formulas = RowFormulas { entry: &fused.entry, summand: fused.summand.as_ref() };
            let spread = machine.spread(&op.operands[2..], spread);
            product::row_product(
                &mut machine.context,
                [left.matrix(), right.matrix()],
                &spread,
                formulas,
                fused.sink,
            )?
        }
        _ => unreachable!("the verifier admits no other op"),
    })
}

/// The results, or `None` if the schedule's conditions fail. Those not `wanted` may be anything.
pub(super) fn scheduled(
    machine: &Machine,
    op: &Op,
    schedule: &Schedule,
    operands: &[Data],
    wanted: &[bool],
) -> Option<Vec<Data>> {
    let trips = || operands[0].scalar() as i64;
    let (context, matrix) = (&machine.context, operands[1].matrix());
    Some(match schedule {
        Schedule::Closure => vec![Data::Vector(schedule::closure(matrix, operands[2].vector(), trips())?)],
        Schedule::LeastLabels { both_ways } => {
            vec![Data::Matrix(schedule::least_labels(matrix, *both_ways, operands[2].matrix(), trips())?)]
        }
        Schedule::Triangles(parts) => {
            let factors = [0, 1, 2].map(|at| operands[at].matrix());
            vec![match machine.ty(op.results[0]).is_scalar() {
                true => Data::Scalar(schedule::triangle_total(context, factors, *parts)?),
                false if *parts == [Part::Whole; 3] => {
                    Data::Vector(schedule::triangle_rows(context, factors)?)
                }
                false => return None,
            }]
        }
        Schedule::Frontier { vertex, control } => {
            let (states, scalars) = operands[2..].split_at(wanted.len());
            let states: Vec<&Vector> = states.iter().map(Data::vector).collect();
            let scalars: Words = scalars.iter().map(Data::scalar).collect();
            let wavefront = Wavefront { vertex, control, matrix, states: &states };
            let state = wavefront.run(context, trips(), &scalars)?;
            let result = |(at, wanted): (usize, &bool)| {
                if *wanted { Data::Vector(state(at)) } else { Data::Scalar(0) }
            };
            wanted.iter().enumerate().map(result).collect()
        }
    })
}
