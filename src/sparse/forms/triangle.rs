//! A triangle of a matrix, or both, which is not cut out until a kernel needs its rows. Programs often
//! join the triangles of a symmetric matrix again, and that then costs nothing.

use super::ranges::Ranges;
use crate::fused::Part;
use crate::sparse::blocks::reserved_vec;
use crate::sparse::matrix::Matrix;
use crate::sparse::parallel;
use crate::sparse::parallel::GRAIN;

#[derive(Clone, Debug)]
pub(in crate::sparse) struct Triangle {
    /// Stored by rows.
    pub of: Matrix,
    pub part: Part,
}

impl Triangle {
    pub(super) fn compress(&self) -> Matrix {
        let pattern = &self.of.pattern;
        let has_lower = self.part.contains(1, 0);
        let has_upper = self.part.contains(0, 1);
        let per_row = usize::from(has_lower) + usize::from(has_upper);
        let mut ranges = reserved_vec(0..0, per_row * pattern.rows());
        parallel::fill(parallel::even_pieces(ranges.len(), GRAIN), &mut ranges, |piece, out| {
            for (row, out) in (piece.start / per_row..).zip(out.chunks_mut(per_row)) {
                let entries = pattern.range(row);
                let cols = pattern.row(row);
                let below = cols.partition_point(|&col| (col as usize) < row);
                if has_lower {
                    out[0] = entries.start..entries.start + below;
                }
                if has_upper {
                    let on_diagonal = usize::from(cols.get(below) == Some(&(row as u32)));
                    out[per_row - 1] = entries.start + below + on_diagonal..entries.end;
                }
            }
        });
        let matrix = Ranges { ranges, per_row }.of_matrix(&self.of);
        if self.part == Part::OffDiagonal && self.of.is_known_symmetric() {
            matrix.declare_symmetric();
        }
        matrix
    }
}
