//! Runs the region of `each_row` and `each_block` on the parts of their operands, on all threads.

use std::ops::Range;

use super::Machine;
use crate::exec::history::History;
use crate::exec::kernels::Kernels;
use crate::exec::liveness::Script;
use crate::exec::outcome::{Costs, Failure};
use crate::exec::reach::Reach;
use crate::exec::sizes::Sizes;
use crate::exec::trial::Trial;
use crate::ir::{Dim, Function, Gather, Op, Parts, Split, Value};
use crate::mechanism::Mechanism;
use crate::semiring::Semiring;
use crate::sparse::parts::{self, Divided, Stack, Total};
use crate::sparse::{Context, Data, Fallible, Variant, dispatch, parallel};

/// So few rows always run one by one. Of more, up to so many are tried to see how far they reach.
const SAMPLED_ROWS: usize = if cfg!(test) { 4 } else { 64 };

/// A row's own rounds cost some microseconds each, and its own arrays their length. That pays if it
/// reaches so many entries on average, and one position in so many.
const LEAST_REACH: usize = if cfg!(test) { 3 } else { 32 };
const LEAST_REACHED_SHARE: usize = 256;

/// From so many rows on, rows that stay full are multiplied faster together, as an array.
const LEAST_DENSE_ROWS: usize = if cfg!(test) { 2 } else { 8 };

/// A result that is being put together.
enum Gathering {
    Stack(Stack),
    Total(Total),
}

impl Gathering {
    fn add(&mut self, context: &Context, part: &Data) -> Fallible<()> {
        match self {
            Gathering::Stack(stack) => return stack.push(context, part),
            Gathering::Total(total) => total.add(part),
        }
        Ok(())
    }

    fn finish(self) -> Data {
        match self {
            Gathering::Stack(stack) => stack.finish(),
            Gathering::Total(total) => total.finish(),
        }
    }
}

/// What every thread starts from.
struct Shared<'a> {
    function: &'a Function,
    sizes: Sizes,
    /// Those of the values around the region that it uses.
    values: Vec<(Value, Data)>,
    context: Context,
    has_profile: bool,
    trial: Option<Trial>,
}

impl<'a> Shared<'a> {
    fn worker(&self) -> Machine<'a> {
        let mut machine = Machine::new(Kernels::new(self.function, &self.sizes, self.context.for_part()));
        machine.costs = self.has_profile.then(Costs::new);
        machine.history = self.context.trace.is_some().then(History::default);
        machine.trial = self.trial.clone();
        for (value, data) in &self.values {
            machine.slots[*value] = Some(data.clone());
        }
        machine
    }
}

impl<'a> Machine<'a> {
    pub(super) fn split(
        &mut self,
        op: &Op,
        split: &Split,
        body: &'a Script,
        operands: Vec<Data>,
    ) -> Result<Vec<Data>, Failure> {
        match split.parts {
            Parts::EachRow => self.each_row(op, split, body, &operands),
            Parts::EachBlock => self.each_block(op, split, body, operands),
        }
    }

    fn share(&mut self, body: &Script) -> Result<Shared<'a>, Failure> {
        let outer = body.block.outer_values();
        let data = self.fetch(&outer, &vec![false; outer.len()])?;
        Ok(Shared {
            function: self.kernels.function,
            sizes: self.kernels.sizes.clone(),
            values: outer.into_iter().zip(data).collect(),
            context: self.kernels.context.for_part(),
            has_profile: self.costs.is_some(),
            trial: self.trial.clone(),
        })
    }

    fn gatherings(&self, op: &Op, split: &Split) -> Vec<Gathering> {
        let start = |(&result, gather): (&Value, &Gather)| {
            let ty = self.kernels.function.types[result];
            let [rows, cols] = self.kernels.sizes.symbolic_shape(ty);
            match gather {
                Gather::Stack => Gathering::Stack(Stack::new(ty.ring, cols)),
                Gather::Sum => Gathering::Total(Total::new(ty.ring, rows.or(cols))),
            }
        };
        op.results.iter().zip(&split.gathers).map(start).collect()
    }

    /// Runs `work` for each job, and gives its results in order to `consume`, with what has been gathered.
    fn run_parts(
        &mut self,
        op: &Op,
        split: &Split,
        shared: &Shared<'a>,
        jobs: usize,
        work: impl Fn(&mut Machine<'a>, usize) -> Result<Vec<Data>, Failure> + Sync,
        mut consume: impl FnMut(usize, Vec<Data>, &mut dyn FnMut(&[Data]) -> Fallible<()>) -> Fallible<()> + Send,
    ) -> Result<Vec<Data>, Failure> {
        let mut gatherings = self.gatherings(op, split);
        let context = &shared.context;
        let reports = !self.kernels.context.in_loop;
        let gathered = &mut gatherings;
        let deliver = move |job: usize, results: Vec<Data>| {
            if reports {
                context.monitor.report(job as u64, jobs as u64);
            }
            let mut add = |parts: &[Data]| {
                gathered.iter_mut().zip(parts).try_for_each(|(gathering, part)| gathering.add(context, part))
            };
            consume(job, results, &mut add).map_err(|stop| Failure::Stopped(op.span, stop))
        };
        for worker in parallel::in_order(jobs, || shared.worker(), work, deliver)? {
            self.absorb(worker);
        }
        Ok(gatherings.into_iter().map(Gathering::finish).collect())
    }

    /// Notes that `op`, which is no kernel, runs in this way.
    fn count(&mut self, op: &Op, variant: Variant) {
        self.kernels.context.count(variant);
        if let Some(history) = &mut self.history {
            history.add_variants(op.span, self.kernels.context.take_trace().variants);
        }
    }

    fn absorb(&mut self, worker: Machine) {
        if let (Some(trial), Some(theirs)) = (&mut self.trial, worker.trial) {
            trial.absorb(theirs);
        }
        if let Some(history) = &mut self.history
            && let Some(theirs) = worker.history
        {
            history.absorb(theirs);
        }
        let (Some(costs), Some(theirs)) = (&mut self.costs, worker.costs) else { return };
        for (place, cost) in theirs {
            costs.entry(place).or_default().add(cost);
        }
    }

    fn each_block(
        &mut self,
        op: &Op,
        split: &Split,
        body: &'a Script,
        mut operands: Vec<Data>,
    ) -> Result<Vec<Data>, Failure> {
        let right = operands.remove(0);
        let shared = self.share(body)?;
        let whole: Vec<Data> = shared.values.iter().map(|(_, data)| data.clone()).collect();
        let Some(blocks) = parts::blocks_of_product(&operands[0], &right, &whole) else {
            self.count(op, Variant::RanAsOneBlock);
            self.kernels.sizes.set(Dim::BLOCK, self.kernels.sizes.of(split.dim));
            return self.block(body, operands);
        };

        self.count(op, Variant::RanEachBlock);
        let divided: Vec<Divided> = operands.iter().map(Divided::new).collect();
        let work = |worker: &mut Machine<'a>, job: usize| {
            let rows: &Range<usize> = &blocks[job];
            worker.kernels.sizes.set(Dim::BLOCK, rows.len());
            let results =
                worker.block(body, divided.iter().map(|operand| operand.block(rows.clone())).collect())?;
            Ok(results.into_iter().map(Data::by_rows).collect())
        };
        self.run_parts(op, split, &shared, blocks.len(), work, |_, results, add| add(&results))
    }

    fn each_row(
        &mut self,
        op: &Op,
        split: &Split,
        body: &'a Script,
        operands: &[Data],
    ) -> Result<Vec<Data>, Failure> {
        let rows = self.kernels.sizes.of(split.dim);
        if rows == 0 {
            return Ok(self.declined(op));
        }
        let divided: Vec<Divided> = operands.iter().map(Divided::new).collect();
        let (blank, filled): (Vec<usize>, Vec<usize>) =
            (0..rows).partition(|&row| divided.iter().all(|operand| operand.is_blank(row)));
        let run_row = |worker: &mut Machine<'a>, row: usize| {
            // As within a loop, so that no row reports progress, and all keep what they prepare.
            worker.kernels.context.in_loop = true;
            worker.kernels.forget_rounds();
            worker.block(body, divided.iter().map(|operand| operand.row(row)).collect())
        };

        let shared = self.share(body)?;
        let mut scout = shared.worker();
        let may_be_array =
            self.kernels.context.mechanisms.has(Mechanism::Dense) && operands.iter().any(dispatch::is_dense);
        if may_be_array
            && filled.len() >= LEAST_DENSE_ROWS
            && !scout.measure(filled[0], run_row)?.has_saved_terms
        {
            self.count(op, Variant::DeclinedDenseRows);
            return Ok(self.declined(op));
        }
        if !scout.finds_large_rows(&filled, run_row)? {
            self.count(op, Variant::DeclinedSmallRows);
            return Ok(self.declined(op));
        }
        self.count(op, Variant::RanEachRow);
        // All blank rows have the same results.
        let of_blank_row =
            blank.first().map(|&row| run_row(&mut scout, row)).transpose()?.unwrap_or_default();
        if blank.len() > 1 {
            self.count(op, Variant::BlankRowsSkipped);
        }
        self.absorb(scout);

        // A last job adds the blank rows at the end.
        let work = |worker: &mut Machine<'a>, job: usize| {
            filled.get(job).map_or(Ok(Vec::new()), |&row| run_row(worker, row))
        };
        let mut gathered_rows = 0;
        let mut results =
            self.run_parts(op, split, &shared, filled.len() + 1, work, |job, results, add| {
                let row = filled.get(job).copied().unwrap_or(rows);
                for _ in gathered_rows..row {
                    add(&of_blank_row)?;
                }
                gathered_rows = row + 1;
                add(&results)
            })?;
        results.push(Data::Scalar(Semiring::Bool.zero()));
        Ok(results)
    }

    /// Whether these rows are few, or some of them show that they reach far enough to be worth their own loops.
    fn finds_large_rows(
        &mut self,
        rows: &[usize],
        run_row: impl Fn(&mut Machine<'a>, usize) -> Result<Vec<Data>, Failure>,
    ) -> Result<bool, Failure> {
        if rows.len() <= SAMPLED_ROWS {
            return Ok(true);
        }
        let mut reached = 0;
        for sample in 0..SAMPLED_ROWS {
            let Reach { entries, len, .. } =
                self.measure(rows[sample * rows.len() / SAMPLED_ROWS], &run_row)?;
            reached += entries;
            if reached >= SAMPLED_ROWS * LEAST_REACH.max(len / LEAST_REACHED_SHARE) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn measure(
        &mut self,
        row: usize,
        run_row: impl Fn(&mut Machine<'a>, usize) -> Result<Vec<Data>, Failure>,
    ) -> Result<Reach, Failure> {
        self.kernels.reach = Some(Reach::default());
        run_row(self, row)?;
        Ok(self.kernels.reach.take().unwrap_or_default())
    }

    fn declined(&self, op: &Op) -> Vec<Data> {
        let zeros = |&result: &Value| {
            let ty = self.kernels.function.types[result];
            Data::filled(ty.ring, self.kernels.sizes.symbolic_shape(ty), ty.ring.zero())
        };
        let mut results: Vec<Data> = op.results.iter().map(zeros).collect();
        results[op.results.len() - 1] = Data::Scalar(Semiring::Bool.one());
        results
    }
}
