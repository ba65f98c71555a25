//! One SSA IR for all four dialects. A value is a typed index into its function's arena, and an op
//! owns its region. A dialect is a [`Level`]: a set of legal ops, which the verifier checks.

mod builder;
mod check;
mod deferral;
mod idioms;
mod kernel;
mod op;
mod schedule;
mod split;
mod sugar;
#[cfg(test)]
mod tests;
pub(crate) mod text;
mod types;
mod typing;
mod verify;

pub(crate) use builder::Builder;
pub(crate) use check::{Check, CheckSite};
use cranelift_entity::{PrimaryMap, SecondaryMap, entity_impl};
pub(crate) use deferral::Deferred;
pub(crate) use kernel::Kernel;
pub(crate) use op::{Axis, Level, Loop, OpKind, Trips};
use rustc_hash::FxHashSet;
pub(crate) use schedule::{FrontierOperands, Schedule, SpreadOperands};
pub(crate) use split::{Gather, Parts, Split};
pub(crate) use sugar::{Extreme, Sugar};
pub(crate) use types::{Dim, DimNames, Type, spell_type};
pub(crate) use typing::bind_sizes;
pub(crate) use verify::verify;

use crate::diagnostic::{Error, Span};
use crate::semiring::{Semiring, Word};

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Value(u32);
entity_impl!(Value, "%");

/// Functions in order of definition. Each may refer only to earlier ones.
#[derive(Clone, Debug, Default)]
pub(crate) struct Module {
    pub functions: Vec<Function>,
}

#[derive(Clone, Debug)]
pub(crate) struct Function {
    pub name: String,
    pub level: Level,
    /// The names of the body's first arguments.
    pub params: Vec<String>,
    /// For each parameter, the value at every position if it is given no argument.
    pub defaults: Vec<Option<Word>>,
    /// The names of the body's first yields. A function's only result may have an empty one.
    pub results: Vec<String>,
    pub dims: DimNames,
    pub types: PrimaryMap<Value, Type>,
    pub body: Block,
    pub span: Span,
}

/// Ops in a block may use the values of the blocks around it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Block {
    pub args: Vec<Value>,
    pub ops: Vec<Op>,
    pub yields: Vec<Value>,
}

#[derive(Clone, Debug)]
pub(crate) struct Op {
    pub kind: OpKind,
    pub operands: Vec<Value>,
    pub results: Vec<Value>,
    /// A loop's body, or a schedule's fallback.
    pub region: Option<Block>,
    pub span: Span,
}

/// A loop op, taken apart. Its results are the final values of its first states, and mostly of all.
#[derive(Clone, Copy)]
pub(crate) struct LoopView<'a> {
    pub form: Loop,
    /// The operands that say how often it runs.
    pub range: &'a [Value],
    pub inits: &'a [Value],
    /// The counter or canonical vector, in the forms that have one.
    pub index: Option<Value>,
    pub states: &'a [Value],
    pub nexts: &'a [Value],
    pub exit: Option<Value>,
    pub body: &'a Block,
}

impl LoopView<'_> {
    /// The most rounds that a loop without an index runs, if that is a constant.
    pub fn constant_trips(&self, builder: &Builder) -> Option<u64> {
        match self.form.trips {
            Trips::Count | Trips::If => {
                builder.constant_of(self.range[0]).map(|count| (count as i64).max(0) as u64)
            }
            Trips::Size(Dim::ONE) => Some(1),
            _ => None,
        }
    }
}

impl Op {
    pub fn as_loop(&self) -> Option<LoopView<'_>> {
        let OpKind::For(form) = &self.kind else { return None };
        let body = self.region.as_ref()?;
        let (range, inits) = self.operands.split_at(form.trips.operands());
        let (index, states) = body.args.split_at(usize::from(form.trips.has_index()));
        let (nexts, exit) = body.yields.split_at(states.len());
        let index = index.first().copied();
        let exit = exit.first().copied();
        Some(LoopView { form: *form, range, inits, index, states, nexts, exit, body })
    }

    /// The same for a loop that may run more than once, and has no index.
    pub fn as_repetition(&self) -> Option<LoopView<'_>> {
        self.as_loop().filter(|view| matches!(view.form.trips, Trips::Count | Trips::Size(_)))
    }

    pub fn as_check(&self) -> Option<CheckSite> {
        let OpKind::Check(check) = &self.kind else { return None };
        Some(CheckSite { span: self.span, check: check.clone() })
    }

    /// Visits every value that the op or its region uses.
    pub fn for_each_use(&self, visit: &mut dyn FnMut(Value)) {
        for &operand in &self.operands {
            visit(operand);
        }
        if let Some(region) = &self.region {
            region.for_each_use(visit);
        }
    }
}

impl Block {
    /// Visits every op, a region's after the op that owns it.
    pub fn walk<'a>(&'a self, visit: &mut dyn FnMut(&'a Op)) {
        for op in &self.ops {
            visit(op);
            if let Some(region) = &op.region {
                region.walk(visit);
            }
        }
    }

    pub fn for_each_use(&self, visit: &mut dyn FnMut(Value)) {
        for op in &self.ops {
            op.for_each_use(visit);
        }
        for &value in &self.yields {
            visit(value);
        }
    }

    /// The one of its own ops that gives `value`.
    pub fn maker_of(&self, value: Value) -> Option<&Op> {
        self.ops.iter().find(|op| op.results.contains(&value))
    }

    /// Its own ops, but for the branches that run only where an `each_row` has declined.
    pub fn first_choices(&self) -> impl Iterator<Item = &Op> {
        let is_each_row =
            |op: &&Op| matches!(&op.kind, OpKind::Split(split) if split.parts == Parts::EachRow);
        let flags: FxHashSet<&Value> =
            self.ops.iter().filter(is_each_row).filter_map(|op| op.results.last()).collect();
        self.ops.iter().filter(move |op| !op.operands.first().is_some_and(|first| flags.contains(first)))
    }

    /// The values from the blocks around it that it uses, each once.
    pub fn outer_values(&self) -> Vec<Value> {
        let mut known: FxHashSet<Value> = self.args.iter().copied().collect();
        self.walk(&mut |op| {
            known.extend(op.results.iter().chain(op.region.iter().flat_map(|region| &region.args)))
        });
        let mut outer = Vec::new();
        self.for_each_use(&mut |value| outer.extend(known.insert(value).then_some(value)));
        outer
    }

    pub fn any_op(&self, test: impl Fn(&Op) -> bool) -> bool {
        let mut found = false;
        self.walk(&mut |op| found = found || test(op));
        found
    }

    /// Each check once, in order.
    pub fn check_sites(&self) -> Vec<CheckSite> {
        let mut sites = Vec::new();
        self.walk(&mut |op| sites.extend(op.as_check()));
        let mut seen = FxHashSet::default();
        sites.retain(|site| seen.insert(site.clone()));
        sites
    }

    /// The number of ops, those of scalar regions included.
    pub fn size(&self) -> usize {
        let mut size = 0usize;
        self.walk(&mut |op| {
            size = size.saturating_add(1);
            for formula in op.kind.formulas() {
                size = size.saturating_add(formula.size());
            }
        });
        size
    }
}

impl Function {
    /// Whether its last argument and its last yield are the token of its checks.
    pub fn has_checks(&self) -> bool {
        self.body.args.len() > self.params.len()
    }

    pub fn types_of(&self, values: &[Value]) -> Vec<Type> {
        values.iter().map(|&value| self.types[value]).collect()
    }

    pub fn param_types(&self) -> Vec<Type> {
        self.types_of(&self.body.args[..self.params.len()])
    }

    pub fn result_types(&self) -> Vec<Type> {
        self.types_of(&self.body.yields[..self.results.len()])
    }

    /// That of its first result.
    pub fn result_type(&self) -> Type {
        self.types[self.body.yields[0]]
    }

    /// Keeps the results at these positions, in this order.
    pub fn choose_results(&mut self, positions: &[usize]) {
        let token = self.body.yields.split_off(self.results.len());
        self.body.yields = positions.iter().map(|&at| self.body.yields[at]).chain(token).collect();
        self.results = positions.iter().map(|&at| self.results[at].clone()).collect();
    }

    /// As the source spells it, but without defaults: `Name(a: int) -> int`.
    pub fn signature(&self) -> String {
        let list = |names: &[String], types: Vec<Type>| {
            let declare = |(name, ty): (&String, Type)| format!("{name}: {}", self.dims.show(ty));
            names.iter().zip(types).map(declare).collect::<Vec<_>>().join(", ")
        };
        let results = if self.results == [""] {
            self.dims.show(self.result_type())
        } else {
            format!("({})", list(&self.results, self.result_types()))
        };
        format!("{}({}) -> {results}", self.name, list(&self.params, self.param_types()))
    }

    /// The size symbol of this name, which the user gave.
    pub fn size_symbol(&self, name: &str) -> Result<Dim, Error> {
        let error = || Error::usage(format!("`{name}` is no size symbol of `{}`", self.signature()));
        self.dims.find(name).filter(|&dim| dim != Dim::ONE).ok_or_else(error)
    }

    /// Whether the result may depend on the weights of a parameter, and not only on which entries it has.
    pub fn reads_values_of(&self, position: usize) -> bool {
        let arg = self.body.args[position];
        if self.types[arg].ring == Semiring::Bool {
            return false;
        }
        let mut tests_of_presence = 0;
        self.body.walk(&mut |op| {
            let sees_only_presence = match op.kind {
                OpKind::Sugar(Sugar::Nvals) => true,
                OpKind::Sugar(Sugar::Cast) => self.types[op.results[0]].ring == Semiring::Bool,
                _ => false,
            };
            tests_of_presence += u32::from(sees_only_presence && op.operands == [arg]);
        });
        self.use_counts()[arg] > tests_of_presence
    }

    pub fn use_counts(&self) -> SecondaryMap<Value, u32> {
        let mut counts = SecondaryMap::new();
        self.body.for_each_use(&mut |value| counts[value] += 1);
        counts
    }
}

impl Module {
    /// The last function, which is the one that runs.
    pub fn entry(&self) -> &Function {
        self.functions.last().expect("a module has a function")
    }

    pub fn entry_mut(&mut self) -> &mut Function {
        self.functions.last_mut().expect("a module has a function")
    }

    /// The highest level of any function.
    pub fn level(&self) -> Level {
        self.functions.iter().map(|function| function.level).min().unwrap_or(Level::Kernel)
    }

    pub fn size(&self) -> usize {
        self.functions.iter().fold(0, |size, function| size.saturating_add(function.body.size()))
    }

    /// For each function, whether it is a root or one of those calls it, directly or not.
    pub fn needed_by(&self, is_root: impl Fn(&Function) -> bool) -> Vec<bool> {
        let mut called = FxHashSet::default();
        let mut needed = vec![false; self.functions.len()];
        for (at, function) in self.functions.iter().enumerate().rev() {
            if is_root(function) || called.contains(function.name.as_str()) {
                needed[at] = true;
                function.body.walk(&mut |op| called.extend(op.kind.callee()));
            }
        }
        needed
    }

    pub fn function(&self, name: &str) -> Option<&Function> {
        self.functions.iter().find(|function| function.name == name)
    }
}
