//! Nodes to IR. Names and attributes are checked here, and the types of matrix ops by the verifier.

use cranelift_entity::EntityRef;
use rustc_hash::FxHashMap;
use strum::VariantArray;

use super::{Definition, Node, Region, TypeName};
use crate::diagnostic::SourceError;
use crate::ir::{
    Axis, Block, Builder, Check, Dim, DimNames, Extreme, Function, Kernel, Level, Loop, OpKind, Parts,
    Schedule, Split, Sugar, Trips, Type, Value,
};
use crate::scalar::{self, Formula, NodeKind, Term};
use crate::semiring::{Operator, ScalarOp, Semiring, Word};

type Imported<T> = Result<T, SourceError>;

impl Node {
    fn error(&self, message: impl Into<String>) -> SourceError {
        SourceError::new(self.span, message)
    }

    fn malformed(&self) -> SourceError {
        self.error(format!("`{}` is no op, or not one with these attributes, results and regions", self.op))
    }
}

/// The values that are visible, by name.
struct Scope<'a, T>(FxHashMap<&'a str, T>);

impl<'a, T: Copy> Scope<'a, T> {
    fn define(&mut self, node: &Node, definition: &'a Definition, value: T) -> Imported<()> {
        match self.0.insert(&definition.name, value) {
            Some(_) => Err(node.error(format!("`{}` is defined twice", definition.name))),
            None => Ok(()),
        }
    }

    fn operands(&self, node: &Node) -> Imported<Vec<T>> {
        let find = |name: &String| {
            self.0
                .get(name.as_str())
                .copied()
                .ok_or_else(|| node.error(format!("`{name}` is not defined here")))
        };
        node.operands.iter().map(find).collect()
    }
}

struct Importer<'a> {
    builder: Builder,
    dims: DimNames,
    scope: Scope<'a, Value>,
}

fn is_name(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_alphabetic())
        && text.chars().all(|c| c.is_ascii_alphanumeric() || c == '_' || c == '\'')
}

/// What follows the `sigil` in `text`, which must be a name.
fn name_after(node: &Node, sigil: &str, text: &str) -> Imported<String> {
    match text.strip_prefix(sigil).filter(|name| is_name(name)) {
        Some(name) => Ok(name.to_string()),
        None => Err(node.error(format!("`{text}` is not a name: it must be `{sigil}`, a letter, and so on"))),
    }
}

fn defaults(function: &Node, params: &[Definition]) -> Imported<Vec<Option<Word>>> {
    let mut defaults = Vec::new();
    for param in params {
        let ring = semiring(function, &param.ty)?;
        let default = function.default_of(param).map(|text| ring.parse(text)).transpose();
        defaults.push(default.map_err(|why| function.error(why))?);
    }
    if 1 + defaults.iter().flatten().count() != function.attributes.len() {
        return Err(function.error("after its name, a function's attributes are its parameters' defaults"));
    }
    Ok(defaults)
}

fn result_names(function: &Node) -> Imported<Vec<String>> {
    let mut names = Vec::new();
    for result in &function.results {
        if names.contains(&result.name) {
            return Err(function.error(format!("there are two results `{}`", result.name)));
        }
        let is_unnamed = result.name.is_empty() && function.results.len() == 1;
        names.push(if is_unnamed { String::new() } else { name_after(function, "", &result.name)? });
    }
    Ok(names)
}

pub(super) fn function(node: &Node) -> Imported<Function> {
    let level = Level::ALL.into_iter().find(|level| node.op.strip_suffix(".func") == Some(level.name()));
    let (Some(level), [name, ..], [body]) = (level, &node.attributes[..], &node.regions[..]) else {
        return Err(node.error("expected a function of the `graphalg`, `core`, `dec` or `kernel` dialect"));
    };
    let has_checks =
        body.args.last().is_some_and(|last| last.name.strip_prefix('%') == Some(Check::TOKEN_NAME));
    let params = &body.args[..body.args.len() - usize::from(has_checks)];
    let param_names =
        params.iter().map(|param| name_after(node, "%", &param.name)).collect::<Imported<_>>()?;
    let mut dims = DimNames::default();
    for size in params.iter().flat_map(|param| [&param.ty.rows, &param.ty.cols]).filter(|size| *size != "1") {
        dims.intern(&name_after(node, "", size)?);
    }
    let mut importer =
        Importer { builder: Builder::new(level, node.span), dims, scope: Scope(FxHashMap::default()) };
    let body = importer.block(node, body, "return")?;
    if !importer.builder.types_of(&body.yields).starts_with(&importer.types(node, &node.results)?) {
        return Err(node.error("the function does not return one value of each result's type"));
    }
    let Importer { builder, dims, .. } = importer;
    Ok(Function {
        name: name_after(node, "@", name)?,
        level,
        params: param_names,
        defaults: defaults(node, params)?,
        results: result_names(node)?,
        dims,
        types: builder.types,
        body,
        span: node.span,
    })
}

/// The ops of a region, and its last, which must be a plain `end`.
fn split_end<'a>(owner: &Node, region: &'a Region, end: &str) -> Imported<(&'a [Node], &'a Node)> {
    let is_end = |last: &Node| {
        last.op == end && last.results.is_empty() && last.regions.is_empty() && last.attributes.is_empty()
    };
    match region.ops.split_last() {
        Some((last, ops)) if is_end(last) => Ok((ops, last)),
        _ => Err(owner.error(format!("a region of `{}` must end in `{end}`", owner.op))),
    }
}

fn semiring(node: &Node, ty: &TypeName) -> Imported<Semiring> {
    Semiring::named(&ty.semiring).ok_or_else(|| node.error(format!("unknown semiring `{}`", ty.semiring)))
}

impl<'a> Importer<'a> {
    fn dim(&self, node: &Node, name: &str) -> Imported<Dim> {
        self.dims.find(name).ok_or_else(|| node.error(format!("size `{name}` occurs in no parameter")))
    }

    fn ty(&self, node: &Node, ty: &TypeName) -> Imported<Type> {
        let dim = |name: &str| self.dims.find_in_ir(name).map_or_else(|| self.dim(node, name), Ok);
        Ok(Type { rows: dim(&ty.rows)?, cols: dim(&ty.cols)?, ring: semiring(node, ty)? })
    }

    fn types(&self, node: &Node, definitions: &[Definition]) -> Imported<Vec<Type>> {
        definitions.iter().map(|definition| self.ty(node, &definition.ty)).collect()
    }

    fn define(&mut self, node: &Node, definitions: &'a [Definition], values: &[Value]) -> Imported<()> {
        for (definition, &value) in definitions.iter().zip(values) {
            self.scope.define(node, definition, value)?;
        }
        Ok(())
    }

    fn block(&mut self, owner: &Node, region: &'a Region, end: &str) -> Imported<Block> {
        let (ops, last) = split_end(owner, region, &format!("{}.{end}", self.builder.level.name()))?;
        let args = self.builder.open_block(&self.types(owner, &region.args)?);
        self.define(owner, &region.args, &args)?;
        for node in ops {
            let operands = self.scope.operands(node)?;
            let types = self.types(node, &node.results)?;
            let kind = self.kind(node, &types)?;
            let body = match &node.regions[kind.formulas().len()..] {
                [] => None,
                [body] => Some(self.block(node, body, "yield")?),
                _ => return Err(node.malformed()),
            };
            self.builder.span = node.span;
            let results = self.builder.push(kind, &operands, &types, body);
            self.define(node, &node.results, &results)?;
        }
        let yields = self.scope.operands(last)?;
        for definition in region.args.iter().chain(ops.iter().flat_map(|node| &node.results)) {
            self.scope.0.remove(definition.name.as_str());
        }
        Ok(self.builder.close_block(args, yields))
    }

    fn kind(&self, node: &Node, results: &[Type]) -> Imported<OpKind> {
        let kind = self.kind_by_name(node, results)?.ok_or_else(|| node.malformed())?;
        let level = self.builder.level;
        if kind.full_name(level) != node.op {
            return Err(node.error(format!("`{}` is not legal in a `{}.func`", node.op, level.name())));
        }
        Ok(kind)
    }

    /// `None` if no op has the node's name, attributes and scalar regions.
    fn kind_by_name(&self, node: &Node, results: &[Type]) -> Imported<Option<OpKind>> {
        let Some((dialect, name)) = node.op.split_once('.') else { return Ok(None) };
        let attributes: Vec<&str> = node.attributes.iter().map(String::as_str).collect();
        let formulas = |regions: &[Region]| -> Imported<Vec<Formula>> {
            regions.iter().map(|region| formula(node, region)).collect()
        };
        // There is a kernel of this name too.
        if (dialect, name) == ("graphalg", "positions") {
            return Ok(attributes.is_empty().then_some(Sugar::Positions.into()));
        }
        if let Ok(name) = name.parse() {
            return Ok(Kernel::from_details(name, &attributes, &formulas(&node.regions)?).map(OpKind::Kernel));
        }
        if let Ok(name) = name.parse() {
            let before_fallback = &node.regions[..node.regions.len().saturating_sub(1)];
            return Ok(
                Schedule::from_details(name, &attributes, &formulas(before_fallback)?).map(OpKind::Scheduled)
            );
        }
        if let Ok(parts) = name.parse() {
            return self.split(node, parts, &attributes);
        }
        Ok(match (name, attributes.as_slice(), results) {
            ("constant", [text], [ty]) => {
                Some(OpKind::Constant(ty.ring.parse_printed(text).map_err(|why| node.error(why))?))
            }
            ("size", [size], _) => Some(OpKind::Size(self.dim(node, size)?)),
            ("mask", [] | ["complement"], _) => {
                Some(Sugar::Mask { complement: !attributes.is_empty() }.into())
            }
            ("if", [], _) => Some(OpKind::For(Loop::plain(Trips::If))),
            ("pointers", [], _) if dialect == "graphalg" => Some(Sugar::Pointers.into()),
            ("check", &[keyword @ ("error" | "warning"), quoted], _) => check(keyword, quoted),
            ("for", attributes, _) => Some(OpKind::For(self.loop_form(node, dialect, attributes)?)),
            ("apply", [], _) if !node.regions.is_empty() => {
                Some(OpKind::Apply(formula(node, &node.regions[0])?))
            }
            (_, [callee], _) => callee.strip_prefix('@').and_then(|callee| reference(name, callee)),
            (_, [], _) => plain_kinds().find(|kind| kind.name() == name),
            _ => None,
        })
    }

    fn split(&self, node: &Node, parts: Parts, attributes: &[&str]) -> Imported<Option<OpKind>> {
        let Some(size) = attributes.first().and_then(|first| first.strip_prefix("over=")) else {
            return Ok(None);
        };
        let dim = self.dim(node, size)?;
        let gathers: Option<_> = attributes[1..].iter().map(|name| name.parse().ok()).collect();
        Ok(gathers.map(|gathers| OpKind::Split(Split { parts, dim, gathers })))
    }

    fn loop_form(&self, node: &Node, dialect: &str, attributes: &[&str]) -> Imported<Loop> {
        let over = attributes.first().and_then(|first| first.strip_prefix("over="));
        let trips = match (dialect, over.map(|name| self.dim(node, name)).transpose()?) {
            ("sifor", Some(dim)) => Trips::Basis(dim),
            ("matlang", Some(dim)) => Trips::SingleBasis(dim),
            ("graphalg" | "core", dim) => dim.map_or(Trips::Range, Trips::Indices),
            (_, dim) => dim.map_or(Trips::Count, Trips::Size),
        };
        let flags = &attributes[usize::from(over.is_some())..];
        if flags.iter().any(|flag| !["until", "fixpoint"].contains(flag)) {
            return Err(node.malformed());
        }
        Ok(Loop { trips, until: flags.contains(&"until"), fixpoint: flags.contains(&"fixpoint") })
    }
}

fn check(keyword: &str, quoted: &str) -> Option<OpKind> {
    let text: String = serde_json::from_str(quoted).ok()?;
    let is_printable = !text.contains(char::is_control);
    is_printable.then(|| OpKind::Check(Check { is_error: keyword == "error", text: text.into() }))
}

/// The op of this name that refers to the function `callee`.
fn reference(name: &str, callee: &str) -> Option<OpKind> {
    let kinds =
        [Sugar::Call, Sugar::ApplyFunction, Sugar::ZipFunction, Sugar::SelectFunction, Sugar::MapFunction];
    kinds.into_iter().map(|kind| OpKind::Sugar(kind(callee.to_string()))).find(|kind| kind.name() == name)
}

/// The ops above `plan` that have neither attributes nor scalar regions.
fn plain_kinds() -> impl Iterator<Item = OpKind> {
    use OpKind::{Broadcast, Diag, MatMul, Ones, PickAny, Pointers, Reduce, Transpose, Tril, Triu};
    let operators = Operator::VARIANTS.iter().copied().map(Sugar::Operator);
    let extremes = [Extreme::Least, Extreme::Greatest]
        .into_iter()
        .flat_map(|end| [Sugar::OfRows(end), Sugar::Pick(end)]);
    let sugar = operators.chain(extremes).chain([Sugar::Cast, Sugar::Nvals]).map(OpKind::Sugar);
    let reductions = [Axis::Rows, Axis::Cols, Axis::All].map(Reduce);
    [Triu, Broadcast, Transpose, Ones, Diag, MatMul, PickAny, Tril, Pointers]
        .into_iter()
        .chain(reductions)
        .chain(sugar)
}

fn formula(owner: &Node, region: &Region) -> Imported<Formula> {
    let (ops, last) = split_end(owner, region, "scalar.yield")?;
    let ring_of = |node: &Node, definition: &Definition| match (&*definition.ty.rows, &*definition.ty.cols) {
        ("1", "1") => semiring(node, &definition.ty),
        _ => Err(node.error(format!("`{}` is in a scalar region, and must be a scalar", definition.name))),
    };
    let mut scope = Scope(FxHashMap::default());
    let mut nodes = Vec::new();
    for (index, arg) in region.args.iter().enumerate() {
        scope.define(owner, arg, Term::new(index))?;
        let ring = ring_of(owner, arg)?;
        nodes.push(scalar::Node { kind: NodeKind::Param(index), operands: Default::default(), ring });
    }
    for node in ops {
        let [result] = node.results.as_slice() else { return Err(node.malformed()) };
        let operands = scope.operands(node)?;
        let ring = ring_of(node, result)?;
        let rings: Vec<Semiring> = operands.iter().map(|term| nodes[term.index()].ring).collect();
        let kind = scalar_kind(node, &rings, ring)?;
        scope.define(node, result, Term::new(nodes.len()))?;
        nodes.push(scalar::Node { kind, operands: operands.into(), ring });
    }
    match scope.operands(last)? {
        results if results.is_empty() => Err(last.error("a scalar region yields at least one value")),
        results => Ok(Formula::from_nodes(nodes, results)),
    }
}

fn scalar_kind(node: &Node, operands: &[Semiring], ring: Semiring) -> Imported<NodeKind> {
    let name = node.op.strip_prefix("scalar.").ok_or_else(|| node.error("expected a `scalar.` op"))?;
    let (kind, is_typed) = match (name, node.attributes.as_slice(), node.regions.as_slice()) {
        ("constant", [text], []) => (
            NodeKind::Constant(ring.parse_printed(text).map_err(|why| node.error(why))?),
            operands.is_empty(),
        ),
        ("for", [result], [body]) => {
            let body = formula(node, body)?;
            let result = result.parse().map_err(|_| node.malformed())?;
            let params = body.params();
            let yields = body.result_rings();
            let is_typed = operands.split_first() == Some((&Semiring::Int, &params))
                && yields.split_last().is_some_and(|(&exit, states)| {
                    exit == Semiring::Bool && params.starts_with(states) && states.get(result) == Some(&ring)
                });
            (NodeKind::Loop { body, result }, is_typed)
        }
        (name, [], []) => {
            let op = ScalarOp::named(name, ring).ok_or_else(|| node.malformed())?;
            (NodeKind::Op(op), op.result(operands) == Some(ring))
        }
        _ => return Err(node.malformed()),
    };
    let operands: Vec<&str> = operands.iter().map(|ring| ring.name()).collect();
    let mismatch =
        || node.error(format!("`{}` does not take ({}) to ({ring})", node.op, operands.join(", ")));
    if is_typed { Ok(kind) } else { Err(mismatch()) }
}
