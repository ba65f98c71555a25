//! Checks scopes, levels and types. It runs on parsed IR and after every pass.

use cranelift_entity::EntitySet;
use rustc_hash::FxHashMap;

use super::split::Parts;
use super::types::Dim;
use super::{Block, Check, Function, Loop, Module, Op, OpKind, Sugar, Trips, Type, Value, bind_sizes};
use crate::diagnostic::SourceError;
use crate::semiring::Semiring;

pub(crate) fn verify(module: &Module) -> Result<(), SourceError> {
    let mut earlier = FxHashMap::default();
    for function in &module.functions {
        let mut verifier = Verifier {
            function,
            earlier: &earlier,
            visible: EntitySet::new(),
            defined: EntitySet::new(),
            within: None,
        };
        check_interface(function).map_err(|message| SourceError::new(function.span, message))?;
        verifier.block(&function.body)?;
        if earlier.insert(function.name.as_str(), function).is_some() {
            return Err(SourceError::new(function.span, format!("`{}` is defined twice", function.name)));
        }
    }
    Ok(())
}

fn check_interface(function: &Function) -> Result<(), &'static str> {
    let token = &[Check::TOKEN][..usize::from(function.has_checks())];
    let ends_in_token =
        |values: &[Value], own: usize| values.get(own..).is_some_and(|rest| function.types_of(rest) == token);
    if function.results.is_empty()
        || !ends_in_token(&function.body.args, function.params.len())
        || !ends_in_token(&function.body.yields, function.results.len())
    {
        return Err(
            "a function returns a value for each result, and then the token of its checks if it takes one",
        );
    }
    if !function.has_checks() && function.body.any_op(|op| op.as_check().is_some()) {
        return Err("a function that has checks takes their token, `%.checks`, last");
    }
    Ok(())
}

struct Verifier<'a> {
    function: &'a Function,
    earlier: &'a FxHashMap<&'a str, &'a Function>,
    visible: EntitySet<Value>,
    defined: EntitySet<Value>,
    /// The op whose region runs on parts of rows, if there is one around.
    within: Option<Parts>,
}

impl Verifier<'_> {
    fn block(&mut self, block: &Block) -> Result<(), SourceError> {
        let in_function = |message| SourceError::new(self.function.span, message);
        self.define(&block.args).map_err(in_function)?;
        for op in &block.ops {
            let at_op = |message| SourceError::new(op.span, message);
            self.check_visible(&op.operands).and_then(|()| self.check_op(op)).map_err(at_op)?;
            self.check_place(op).map_err(at_op)?;
            if let Some(region) = &op.region {
                let outer = self.within;
                if let OpKind::Split(split) = &op.kind {
                    self.within = Some(split.parts);
                }
                self.block(region)?;
                self.within = outer;
            }
            self.define(&op.results).map_err(at_op)?;
        }
        self.check_visible(&block.yields).map_err(in_function)?;
        for &value in block.args.iter().chain(block.ops.iter().flat_map(|op| &op.results)) {
            self.visible.remove(value);
        }
        Ok(())
    }

    fn define(&mut self, values: &[Value]) -> Result<(), String> {
        for &value in values {
            self.visible.insert(value);
            if !self.defined.insert(value) {
                return Err(format!("{value} is defined twice"));
            }
        }
        Ok(())
    }

    fn check_visible(&self, values: &[Value]) -> Result<(), String> {
        let hidden = values.iter().find(|&&value| !self.visible.contains(value));
        hidden.map_or(Ok(()), |value| Err(format!("{value} is used where it is not defined")))
    }

    /// The size of a block has a meaning only within its op. Parts run in any order, and are not divided again.
    fn check_place(&self, op: &Op) -> Result<(), String> {
        if self.within.is_some() && matches!(op.kind, OpKind::Split(_) | OpKind::Check(_)) {
            return Err(format!("`{}` is not legal in a region that runs on parts of rows", op.kind.name()));
        }
        let mut sizes = op.results.iter().flat_map(|&result| self.function.types[result].shape());
        let has_block = sizes.any(|dim| dim == Dim::BLOCK);
        if has_block && self.within != Some(Parts::EachBlock) {
            return Err("the size `_block` is legal only within `each_block`".to_string());
        }
        Ok(())
    }

    fn check_op(&self, op: &Op) -> Result<(), String> {
        let level = self.function.level;
        let function = self.function;
        let name = || op.kind.full_name(level);
        if !op.kind.is_legal_at(level) {
            return Err(format!("this `{}` is not legal in the `{}` dialect", op.kind.name(), level.name()));
        }
        let operands = function.types_of(&op.operands);
        let results = function.types_of(&op.results);
        let region =
            op.region.as_ref().map(|body| (function.types_of(&body.args), function.types_of(&body.yields)));
        let is_typed = match (&op.kind, region, results.as_slice()) {
            (OpKind::For(form), Some((args, yields)), _) => {
                is_loop(*form, &operands, &results, &args, &yields)
            }
            (OpKind::Scheduled(schedule), Some((args, yields)), _) => {
                args.is_empty() && yields == results && schedule.accepts(&operands, &results)
            }
            (OpKind::Split(split), Some((args, yields)), _) => {
                split.accepts(&operands, &results, &args, &yields)
            }
            (OpKind::For(_) | OpKind::Scheduled(_) | OpKind::Split(_), None, _) => {
                return Err(format!("`{}` needs a region", name()));
            }
            (_, Some(_), _) => return Err(format!("`{}` takes no such region", name())),
            (OpKind::Sugar(sugar), None, _) if let Some(name) = sugar.callee() => {
                let callee = self.earlier.get(name).ok_or(format!("`{name}` is no earlier function"))?;
                reference_types(sugar, callee, &operands).is_some_and(|types| types == results)
            }
            (kind, None, &[declared]) => kind.result_type(&operands, declared) == Some(declared),
            (_, None, _) => false,
        };
        if is_typed {
            return Ok(());
        }
        let show = |types: &[Type]| {
            let names: Vec<String> = types.iter().map(|&ty| self.function.dims.show(ty)).collect();
            names.join(", ")
        };
        let has_region = op.region.is_some() || !op.kind.formulas().is_empty();
        let region = if has_region { " with this region" } else { "" };
        Err(format!("`{}`{region} does not take ({}) to ({})", name(), show(&operands), show(&results)))
    }
}

fn is_loop(form: Loop, operands: &[Type], results: &[Type], args: &[Type], yields: &[Type]) -> bool {
    let Some((range, inits)) = operands.split_at_checked(form.trips.operands()) else { return false };
    let Some((index, states)) = args.split_at_checked(usize::from(form.trips.has_index())) else {
        return false;
    };
    let is_single = matches!(form.trips, Trips::SingleBasis(_));
    let is_index = |ty: &Type| match form.trips {
        Trips::Basis(dim) | Trips::SingleBasis(dim) => *ty == Type::column(dim, ty.ring),
        _ => *ty == Type::INT,
    };
    let is_branch = form.trips == Trips::If;
    range.iter().all(|&ty| ty == if is_branch { Type::BOOL } else { Type::INT })
        && !(is_branch && (form.until || form.fixpoint))
        && index.iter().all(is_index)
        && states.starts_with(results)
        && (inits == states || (is_single && inits.is_empty()))
        && (!is_single || states.len() == 1)
        && !(form.trips.is_canonical() && form.until)
        && !(form.trips.has_index() && form.fixpoint)
        && yields == [states, &[Type::BOOL][..usize::from(form.until)]].concat()
}

/// The types of the results of an op that refers to `callee`.
fn reference_types(sugar: &Sugar, callee: &Function, operands: &[Type]) -> Option<Vec<Type>> {
    let params = callee.types_of(&callee.body.args);
    let results = callee.types_of(&callee.body.yields);
    if params.len() != operands.len() {
        return None;
    }
    if let Sugar::Call(_) = sugar {
        let size = bind_sizes(&params, operands).ok()?;
        return Some(results.iter().map(|ty| ty.map_sizes(&size)).collect());
    }
    if !params.iter().zip(operands).all(|(&param, arg)| param == Type::scalar(arg.ring)) {
        return None;
    }
    let (arguments, token) = operands.split_at(callee.params.len());
    let (&first, others) = arguments.split_first()?;
    let mapped: Vec<Type> = callee.result_types().iter().map(|result| first.with_ring(result.ring)).collect();
    let have_one_shape = others.iter().all(|other| other.shape() == first.shape());
    let has_at_most_a_scalar = others.len() <= 1 && others.iter().all(|ty| ty.is_scalar());
    match sugar {
        Sugar::MapFunction(_) => {
            (have_one_shape && token.iter().all(|ty| ty.is_scalar())).then(|| [&mapped, token].concat())
        }
        _ if results.len() > 1 => None,
        Sugar::ZipFunction(_) => (have_one_shape && others.len() == 1).then_some(mapped),
        Sugar::ApplyFunction(_) => has_at_most_a_scalar.then_some(mapped),
        Sugar::SelectFunction(_) => {
            (has_at_most_a_scalar && results[0].ring == Semiring::Bool).then(|| vec![first])
        }
        _ => None,
    }
}
