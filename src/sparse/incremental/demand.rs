//! The rows of a product that would have to be summed again, but that its mask does not select. They are
//! left at zero until it does. So in a loop that retires vertices, their rows cost nothing more.

use super::offers::Edits;
use super::seen::Seen;
use crate::semiring::Semiring;
use crate::sparse::list::union;
use crate::sparse::product::Mask;
use crate::sparse::{Context, Variant, Vector};

#[derive(Default)]
pub(super) struct Neglected {
    /// By row. It is empty until a row is neglected.
    flags: Vec<bool>,
    /// The mask of the last round, while there are such rows.
    mask: Option<Seen>,
}

impl Neglected {
    /// Of the sums that a round has `raised` and the rows that it has `spoiled`, gives the edits that
    /// are known and the rows that must be summed now. Without a mask, no row stays neglected.
    pub fn sort_out(
        &mut self,
        context: &Context,
        ring: Semiring,
        mask: Option<&Mask<Vector>>,
        raised: Edits,
        spoiled: Vec<u32>,
    ) -> (Edits, Vec<u32>) {
        let is_selected = |row: u32| mask.is_none_or(|mask| mask.selects(row));
        if self.flags.is_empty() && spoiled.iter().all(|&row| is_selected(row)) {
            return (raised, spoiled);
        }
        let revived: Vec<u32> =
            self.newly_in_doubt(mask).into_iter().filter(|&row| is_selected(row)).collect();
        if !revived.is_empty() {
            context.count(Variant::NeglectedRowsRevived);
        }
        for &row in &revived {
            self.flags[row as usize] = false;
        }
        let (wanted, unwanted): (Vec<u32>, Vec<u32>) = spoiled.into_iter().partition(|&row| is_selected(row));
        let wanted = union([&wanted[..], &revived]);
        let Some(mask) = mask else {
            *self = Neglected::default();
            return (raised, wanted);
        };

        context.count(Variant::RowsNeglected);
        self.flags.resize(mask.of.len, false);
        self.mask = Some(Seen::of_vector(mask.of));
        for &row in &unwanted {
            self.flags[row as usize] = true;
        }
        let known = raised.rows.into_iter().zip(raised.sums).filter(|&(row, _)| !self.flags[row as usize]);
        let (rows, sums) = known.unzip();
        let zeros = vec![ring.zero(); unwanted.len()];
        (Edits { rows, sums }.then(Edits { rows: unwanted, sums: zeros }), wanted)
    }

    /// The neglected rows at which the mask may have changed.
    fn newly_in_doubt(&self, mask: Option<&Mask<Vector>>) -> Vec<u32> {
        let is_neglected = |&row: &u32| self.flags[row as usize];
        let changes =
            self.mask.as_ref().zip(mask).and_then(|(seen, mask)| seen.changes_in(mask.of, mask.of.len));
        match changes {
            Some(changes) => changes.indices.into_iter().filter(is_neglected).collect(),
            None => (0..self.flags.len() as u32).filter(is_neglected).collect(),
        }
    }
}
