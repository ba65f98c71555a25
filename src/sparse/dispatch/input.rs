//! An operand of a pointwise function of matrices, in whatever form it has.

use crate::fused::Part;
use crate::scalar::{Assumption, Formula};
use crate::semiring::Word;
use crate::sparse::forms::{Form, Formed};
use crate::sparse::pointwise::Operand;
use crate::sparse::{Data, Matrix, Vector, lanes};

/// Scalars and vectors are repeated to fill the shape.
#[derive(Clone)]
pub(crate) enum Input {
    Uniform(Word),
    Column(Vector),
    Row(Vector),
    Matrix(Matrix),
    Formed(Formed),
}

impl Input {
    /// The data of a row and of a column look the same, so `is_column` tells them apart.
    pub fn new(data: Data, is_column: bool) -> Input {
        if let Some(word) = data.uniform() {
            return Input::Uniform(word);
        }
        match data {
            Data::Scalar(word) => Input::Uniform(word),
            Data::Vector(vector) if is_column => Input::Column(vector),
            Data::Vector(vector) => Input::Row(vector),
            Data::Matrix(matrix) => Input::Matrix(matrix),
            Data::Formed(formed) => Input::Formed(formed),
        }
    }

    pub(super) fn of_matrix(data: Data) -> Input {
        Input::new(data, false)
    }

    pub(in crate::sparse) fn to_data(&self) -> Data {
        match self.clone() {
            Input::Uniform(word) => Data::Scalar(word),
            Input::Column(vector) | Input::Row(vector) => Data::Vector(vector),
            Input::Matrix(matrix) => Data::Matrix(matrix),
            Input::Formed(formed) => Data::Formed(formed),
        }
    }

    pub(in crate::sparse) fn uniform(&self) -> Option<Word> {
        if let Input::Uniform(word) = self { Some(*word) } else { None }
    }

    /// The one matrix among `inputs` and its position, if there is no other and it is compressed.
    pub(in crate::sparse) fn only_matrix(inputs: &[Input]) -> Option<(usize, &Matrix)> {
        let mut found = None;
        for (param, input) in inputs.iter().enumerate() {
            match input {
                Input::Matrix(matrix) if found.is_none() => found = Some((param, matrix)),
                Input::Matrix(_) | Input::Formed(_) => return None,
                Input::Uniform(_) | Input::Column(_) | Input::Row(_) => {}
            }
        }
        found
    }

    /// Its value where no matrix has an entry, if it is no vector.
    pub(super) fn background(&self) -> Option<Word> {
        match self {
            Input::Uniform(word) => Some(*word),
            Input::Matrix(matrix) => Some(matrix.background),
            Input::Formed(formed) => Some(formed.ring().zero()),
            Input::Column(_) | Input::Row(_) => None,
        }
    }

    /// The same operand of the transposed function.
    pub(super) fn transposed(&self) -> Input {
        match self {
            Input::Uniform(_) => self.clone(),
            Input::Column(vector) => Input::Row(vector.clone()),
            Input::Row(vector) => Input::Column(vector.clone()),
            Input::Matrix(matrix) => Input::Matrix(matrix.transposed()),
            Input::Formed(formed) => Input::Formed(formed.transposed()),
        }
    }

    /// The same operand of the function on these rows alone, which ascend.
    pub(in crate::sparse) fn take_rows(&self, rows: &[u32]) -> Input {
        let matrix = match self {
            Input::Uniform(_) | Input::Row(_) => return self.clone(),
            Input::Column(vector) => {
                let words = vector.gather(rows);
                return lanes::common_value(&words).map_or_else(
                    || Input::Column(Vector::from_words(vector.ring, words.into_owned())),
                    Input::Uniform,
                );
            }
            Input::Formed(formed) if let Some(few) = formed.as_few_rows() => few.take(rows),
            Input::Formed(formed) if let Some(patched) = formed.as_patched() => patched.take(rows),
            Input::Matrix(_) | Input::Formed(_) => self.to_data().matrix().by_rows().take_rows(rows),
        };
        Input::of_matrix(Data::Matrix(matrix))
    }

    /// Whether it lists a few columns, outside which it is the same everywhere.
    pub(super) fn lists_columns(&self) -> bool {
        match self {
            Input::Row(vector) => vector.as_list().is_some(),
            Input::Formed(formed) => formed.flipped && matches!(formed.form(), Form::FewRows(_)),
            Input::Uniform(_) | Input::Column(_) | Input::Matrix(_) => false,
        }
    }

    /// Whether both are one value in memory.
    pub(super) fn is_identical(&self, other: &Input) -> bool {
        match (self, other) {
            (Input::Uniform(a), Input::Uniform(b)) => a == b,
            (Input::Column(a), Input::Column(b)) | (Input::Row(a), Input::Row(b)) => a.is_identical(b),
            (Input::Matrix(a), Input::Matrix(b)) => a.is_identical(b),
            _ => false,
        }
    }

    /// The matrix over zero that it is a part of, and that part.
    pub(super) fn as_part(&self) -> Option<(Matrix, Part)> {
        match self {
            Input::Matrix(matrix) if matrix.is_over_zero() => Some((matrix.clone(), Part::Whole)),
            Input::Formed(formed) => match formed.form() {
                Form::Triangle(triangle) if formed.flipped => {
                    Some((triangle.of.transposed(), triangle.part.transposed()))
                }
                Form::Triangle(triangle) => Some((triangle.of.clone(), triangle.part)),
                Form::Grid(_) | Form::FewRows(_) | Form::Patched(_) => None,
            },
            _ => None,
        }
    }
}

/// Whether the function is zero wherever no matrix has an entry, whatever the vectors hold.
pub(super) fn is_zero_between_entries(formula: &Formula, inputs: &[Input]) -> bool {
    let outcome = formula.probe(|at| Assumption::from(inputs[at].background()));
    outcome.constant() == Some(formula.ring().zero())
}

/// The inputs as the general kernels take them, for which all matrices are compressed.
pub(super) fn operands(inputs: &mut [Input]) -> Vec<Operand<'_>> {
    inputs.iter_mut().map(operand).collect()
}

fn operand(input: &mut Input) -> Operand<'_> {
    if let Input::Formed(formed) = input {
        *input = Input::Matrix(formed.to_matrix());
    }
    match input {
        Input::Uniform(word) => Operand::Uniform(*word),
        Input::Column(vector) => Operand::Column(vector),
        Input::Row(vector) => Operand::Row(vector),
        Input::Matrix(matrix) => Operand::Matrix(matrix),
        Input::Formed(_) => unreachable!("it has just been compressed"),
    }
}
