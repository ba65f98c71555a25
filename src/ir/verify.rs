//! Checks scopes, levels and types. It runs on parsed IR and after every pass.

use cranelift_entity::{EntitySet, PrimaryMap};
use rustc_hash::FxHashMap;

use super::{Block, Function, Loop, Module, Op, OpKind, Sugar, Trips, Type, Value, bind_sizes};
use crate::diagnostic::SourceError;
use crate::semiring::Semiring;

pub(crate) fn verify(module: &Module) -> Result<(), SourceError> {
    let mut earlier = FxHashMap::default();
    for function in &module.functions {
        let mut verifier =
            Verifier { function, earlier: &earlier, visible: EntitySet::new(), defined: EntitySet::new() };
        if function.body.yields.len() != 1 {
            return Err(SourceError::new(function.span, "a function returns one value"));
        }
        verifier.block(&function.body)?;
        if earlier.insert(function.name.as_str(), function).is_some() {
            return Err(SourceError::new(function.span, format!("`{}` is defined twice", function.name)));
        }
    }
    Ok(())
}

struct Verifier<'a> {
    function: &'a Function,
    earlier: &'a FxHashMap<&'a str, &'a Function>,
    visible: EntitySet<Value>,
    defined: EntitySet<Value>,
}

fn types_of(types: &PrimaryMap<Value, Type>, values: &[Value]) -> Vec<Type> {
    values.iter().map(|&value| types[value]).collect()
}

impl Verifier<'_> {
    fn block(&mut self, block: &Block) -> Result<(), SourceError> {
        let in_function = |message| SourceError::new(self.function.span, message);
        self.define(&block.args).map_err(in_function)?;
        for op in &block.ops {
            let at_op = |message| SourceError::new(op.span, message);
            self.check_visible(&op.operands).and_then(|()| self.check_op(op)).map_err(at_op)?;
            if let Some(region) = &op.region {
                self.block(region)?;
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

    fn check_op(&self, op: &Op) -> Result<(), String> {
        let level = self.function.level;
        let types = &self.function.types;
        let name = || op.kind.full_name(level);
        if !op.kind.is_legal_at(level) {
            return Err(format!("this `{}` is not legal in the `{}` dialect", op.kind.name(), level.name()));
        }
        let operands = types_of(types, &op.operands);
        let results = types_of(types, &op.results);
        let region =
            op.region.as_ref().map(|body| (types_of(types, &body.args), types_of(types, &body.yields)));
        let is_typed = match (&op.kind, region, results.as_slice()) {
            (OpKind::For(form), Some((args, yields)), _) => {
                is_loop(*form, &operands, &results, &args, &yields)
            }
            (OpKind::Scheduled(schedule), Some((args, yields)), _) => {
                args.is_empty() && yields == results && schedule.accepts(&operands, &results)
            }
            (OpKind::For(_) | OpKind::Scheduled(_), None, _) => {
                return Err(format!("`{}` needs a region", name()));
            }
            (_, Some(_), _) => return Err(format!("`{}` takes no such region", name())),
            (kind, None, &[declared]) => self.result_type(kind, &operands, declared)? == Some(declared),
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

    fn result_type(&self, kind: &OpKind, operands: &[Type], declared: Type) -> Result<Option<Type>, String> {
        let (OpKind::Sugar(sugar), Some(name)) = (kind, kind.callee()) else {
            return Ok(kind.result_type(operands, declared));
        };
        let callee = self.earlier.get(name).ok_or(format!("`{name}` is no earlier function"))?;
        Ok(reference_type(sugar, callee, operands))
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
    range.iter().all(|&ty| ty == Type::INT)
        && index.iter().all(is_index)
        && states.starts_with(results)
        && (inits == states || (is_single && inits.is_empty()))
        && (!is_single || states.len() == 1)
        && !(form.trips.is_canonical() && form.until)
        && !(form.trips.has_index() && form.fixpoint)
        && yields == [states, &[Type::BOOL][..usize::from(form.until)]].concat()
}

/// The type of an op that refers to `callee`.
fn reference_type(sugar: &Sugar, callee: &Function, operands: &[Type]) -> Option<Type> {
    let params = callee.param_types();
    let result = callee.result_type();
    if params.len() != operands.len() {
        return None;
    }
    if let Sugar::Call(_) = sugar {
        return Some(result.map_sizes(bind_sizes(&params, operands).ok()?));
    }
    let is_pointwise = params.iter().zip(operands).all(|(&param, arg)| param == Type::scalar(arg.ring));
    let (&first, others) = operands.split_first()?;
    let has_at_most_a_scalar = others.len() <= 1 && others.iter().all(|ty| ty.is_scalar());
    let mapped = first.with_ring(result.ring);
    let ty = match sugar {
        Sugar::ZipFunction(_) => {
            matches!(others, [second] if second.shape() == first.shape()).then_some(mapped)
        }
        Sugar::ApplyFunction(_) => has_at_most_a_scalar.then_some(mapped),
        Sugar::SelectFunction(_) => (has_at_most_a_scalar && result.ring == Semiring::Bool).then_some(first),
        Sugar::Call(_) | Sugar::Operator(_) | Sugar::Cast | Sugar::Nvals | Sugar::Mask { .. } => None,
    };
    ty.filter(|_| is_pointwise)
}
