//! Random well-typed programs with inputs, one for each seed.

mod additions;

use fastrand::Rng;
use strum::VariantArray;

use super::case::{Case, Ending, random_matrix, random_value};
use crate::semiring::{Operator, Semiring};

/// How many expressions and statements are of the kinds that go beyond the paper.
const SHARE_OF_ADDITIONS: f64 = 0.3;

#[derive(Clone, Copy, PartialEq)]
struct Ty {
    rows: &'static str,
    cols: &'static str,
    ring: Semiring,
}

impl Ty {
    fn scalar(ring: Semiring) -> Ty {
        Ty { rows: "1", cols: "1", ring }
    }

    fn over(self, ring: Semiring) -> Ty {
        Ty { ring, ..self }
    }

    fn transposed(self) -> Ty {
        Ty { rows: self.cols, cols: self.rows, ..self }
    }

    fn is_scalar(self) -> bool {
        self == Ty::scalar(self.ring)
    }

    fn spelled(self) -> String {
        format!("Matrix<{}, {}, {}>", self.rows, self.cols, self.ring)
    }
}

struct Writer {
    rng: Rng,
    /// Most values are in these, so that they meet.
    rings: [Semiring; 3],
    helpers: Vec<String>,
    scope: Vec<(String, Ty)>,
    names: usize,
    /// Only scalars are in scope.
    is_pointwise: bool,
}

impl Writer {
    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())]
    }

    fn ring(&mut self) -> Semiring {
        let rings = self.rings;
        if self.rng.f64() < 0.9 { self.pick(&rings) } else { self.pick(&Semiring::ALL) }
    }

    fn size(&mut self) -> &'static str {
        if self.is_pointwise { "1" } else { self.pick(&["n", "n", "n", "m", "1"]) }
    }

    fn name(&mut self, prefix: &str) -> String {
        self.names += 1;
        format!("{prefix}{}", self.names)
    }

    fn literal(&mut self, ring: Semiring) -> String {
        match self.rng.usize(..6) {
            0 => format!("zero({ring})"),
            1 => format!("one({ring})"),
            2 if !ring.is_tropical() => ring.show(random_value(&mut self.rng, ring)),
            _ => format!("{ring}({})", ring.show(random_value(&mut self.rng, ring))),
        }
    }

    /// A function of scalars, now and then with a loop or a branch in it.
    fn helper(&mut self, params: &[Semiring], result: Semiring) -> String {
        self.helper_with(params, &[result])
    }

    /// With several results, it also has a last parameter with a default.
    fn helper_with(&mut self, params: &[Semiring], results: &[Semiring]) -> String {
        let mut own: Vec<(String, Ty)> =
            params.iter().map(|&ring| (self.name("p"), Ty::scalar(ring))).collect();
        let mut signature: Vec<String> =
            own.iter().map(|(name, ty)| format!("{name}: {}", ty.ring)).collect();
        let mut declared = results[0].to_string();
        if let &[first, second] = results {
            let name = self.name("p");
            signature.push(format!("{name}: {second} = {}", self.literal(second)));
            own.push((name, Ty::scalar(second)));
            declared = format!("(first: {first}, second: {second})");
        }
        let outer = std::mem::replace(&mut self.scope, own);
        let was_pointwise = std::mem::replace(&mut self.is_pointwise, true);
        let statements = match self.rng.usize(..7) {
            0 if !was_pointwise => self.repeat(1),
            1 if !was_pointwise => self.branch(1),
            _ => String::new(),
        };
        let depth = if was_pointwise { 1 } else { 2 };
        let returned: Vec<String> =
            results.iter().map(|&ring| self.expression(Ty::scalar(ring), depth)).collect();
        self.scope = outer;
        self.is_pointwise = was_pointwise;
        let name = self.name("f");
        self.helpers.push(format!(
            "func {name}({}) -> {declared} {{\n{statements}return {};\n}}\n",
            signature.join(", "),
            returned.join(", ")
        ));
        name
    }

    fn leaf(&mut self, ty: Ty) -> String {
        let straight = self.scope.iter().map(|(name, own)| (name.clone(), *own));
        let all = straight.clone().chain(straight.map(|(name, own)| (format!("{name}.T"), own.transposed())));
        let mut fitting: Vec<(String, Ty)> = all.filter(|(_, own)| own.over(ty.ring) == ty).collect();
        if fitting.iter().any(|(_, own)| *own == ty) && self.rng.f64() < 0.7 {
            fitting.retain(|(_, own)| *own == ty);
        }
        if ty.is_scalar() && (fitting.is_empty() || self.rng.f64() < 0.3) {
            return format!("({})", self.literal(ty.ring));
        }
        match self.rng.choice(fitting) {
            Some((text, own)) if own == ty => text,
            Some((text, _)) => format!("cast<{}>({text})", ty.ring),
            None => {
                format!("({} * {})", self.leaf(Ty { cols: "n", ..ty }), self.leaf(Ty { rows: "n", ..ty }))
            }
        }
    }

    fn expression(&mut self, ty: Ty, depth: usize) -> String {
        let mut draw = |_| {
            let depth = depth.checked_sub(1)?;
            if self.rng.f64() < SHARE_OF_ADDITIONS { self.addition(ty, depth) } else { self.form(ty, depth) }
        };
        (0..20).find_map(&mut draw).unwrap_or_else(|| self.leaf(ty))
    }

    /// `None` if the form that was drawn cannot have this type.
    fn form(&mut self, ty: Ty, depth: usize) -> Option<String> {
        let size = self.size();
        let other = self.ring();
        let ring = ty.ring;
        let operator = self.pick(Operator::VARIANTS);
        let form = self.rng.usize(..22);
        let mut e = |ty: Ty| self.expression(ty, depth);
        Some(match form {
            0..=3 => format!("({} * {})", e(Ty { cols: size, ..ty }), e(Ty { rows: size, ..ty })),
            4 => format!("({} * {})", e(Ty { cols: "1", ..ty }), e(Ty { rows: "1", ..ty })),
            5 | 6 => format!("({} (.{}) {})", e(ty), if form == 5 { "+" } else { "*" }, e(ty)),
            7 if ring.has_subtraction() => format!("({} (.-) {})", e(ty), e(ty)),
            8 | 9 => {
                let operand =
                    ty.over([ring, other].into_iter().find(|&own| operator.result(own) == Some(ring))?);
                match operator.arity() {
                    2 => format!("({} (.{}) {})", e(operand), operator.symbol(), e(operand)),
                    _ => format!("({}({}))", operator.symbol(), e(operand)),
                }
            }
            10 => format!("{}.T", e(ty.transposed())),
            11 => format!("cast<{ring}>({})", e(ty.over(other))),
            12 => format!("pickAny({})", e(ty)),
            13 => {
                format!("{}({})", if operator.arity() == 1 || size == "n" { "tril" } else { "triu" }, e(ty))
            }
            14 if ty.rows == ty.cols => format!("diag({})", e(Ty { cols: "1", ..ty })),
            15 if ty.is_scalar() => format!("reduce({})", e(Ty { rows: size, cols: size, ring })),
            15 if ty.cols == "1" => format!("reduceRows({})", e(Ty { cols: size, ..ty })),
            15 if ty.rows == "1" => format!("reduceCols({})", e(Ty { rows: size, ..ty })),
            16 if ty == Ty::scalar(Semiring::Int) => {
                format!("{}.nvals", e(Ty { rows: size, cols: "1", ring: other }))
            }
            17 => {
                let operand = e(ty.over(other));
                format!("apply({}, {operand})", self.helper(&[other], ring))
            }
            18 => {
                let left = e(ty.over(other));
                let right = e(ty);
                format!("({left} (.{}) {right})", self.helper(&[other, ring], ring))
            }
            19 | 20 => {
                let operand = e(ty);
                let scalar = e(Ty::scalar(other));
                let (verb, result) = if form == 19 { ("apply", ring) } else { ("select", Semiring::Bool) };
                format!("{verb}({}, {operand}, {scalar})", self.helper(&[ring, other], result))
            }
            21 => self.leaf(ty),
            _ => return None,
        })
    }

    fn statement(&mut self, loops: usize) -> String {
        let assignable: Vec<(String, Ty)> =
            self.scope.iter().filter(|(name, _)| !name.starts_with('i')).cloned().collect();
        let (name, ty) =
            assignable[if self.rng.bool() { 0 } else { self.rng.usize(..assignable.len()) }].clone();
        if self.rng.f64() < SHARE_OF_ADDITIONS {
            return self.added_statement(&name, ty, loops);
        }
        match self.rng.usize(..10) {
            0 | 1 if loops < 2 => self.repeat(loops),
            0..=2 => {
                let name = self.name("x");
                let ty = Ty { rows: self.size(), cols: self.size(), ring: self.ring() };
                let line = format!("{name} = {};\n", self.expression(ty, 2));
                self.scope.push((name, ty));
                line
            }
            3 | 4 => format!("{name} = {};\n", self.expression(ty, 3)),
            5 | 6 => format!("{name} += {};\n", self.expression(ty, 2)),
            form => {
                let mask = self.name("k");
                let ring = self.ring();
                let sign = self.pick(&["", "!"]);
                let (fill, new) = if form == 7 { ("[:, :]", Ty::scalar(ty.ring)) } else { ("", ty) };
                format!(
                    "{mask} = {};\n{name}<{sign}{mask}>{fill} = {};\n",
                    self.expression(ty.over(ring), 1),
                    self.expression(new, 2)
                )
            }
        }
    }

    fn repeat(&mut self, loops: usize) -> String {
        let counter = self.name("i");
        let visible = self.scope.len();
        let start = self.rng.i32(-1..2);
        let range = match self.rng.usize(..4) {
            0 if loops == 0 => "A.nrows".to_string(),
            1 if !self.is_pointwise => "B.ncols".to_string(),
            _ => format!("int({start}):int({})", start + self.rng.i32(0..6)),
        };
        self.scope.push((counter.clone(), Ty::scalar(Semiring::Int)));
        let body: String = (0..self.rng.usize(1..3)).map(|_| self.statement(loops + 1)).collect();
        let until = (self.rng.f64() < 0.3)
            .then(|| format!(" until {};", self.expression(Ty::scalar(Semiring::Bool), 2)));
        self.scope.truncate(visible);
        format!("for {counter} in {range} {{\n{body}}}{}\n", until.unwrap_or_default())
    }
}

/// A program of so many statements. It takes `A` of n × n, `B` of n × m, a column `v` and a scalar `s`.
pub(super) fn program(rng: &mut Rng, statements: usize) -> String {
    let rings = [0; 2].map(|_| rng.choice(Semiring::ALL).unwrap());
    let rings = [rings[0], rings[0], if rng.bool() { rings[1] } else { Semiring::Bool }];
    let mut writer = Writer {
        rng: rng.fork(),
        rings,
        helpers: Vec::new(),
        scope: Vec::new(),
        names: 0,
        is_pointwise: false,
    };
    for (name, rows, cols) in [("A", "n", "n"), ("B", "n", "m"), ("v", "n", "1"), ("s", "1", "1")] {
        let ring = writer.ring();
        writer.scope.push((name.to_string(), Ty { rows, cols, ring }));
    }
    let params: Vec<String> =
        writer.scope.iter().map(|(name, ty)| format!("{name}: {}", ty.spelled())).collect();
    // The first in scope is assigned most, and returned.
    writer.scope.swap(0, rng.choice([0, 0, 1, 2, 2, 3]).unwrap());
    let (result, ty) = writer.scope[0].clone();
    let body: String = (0..statements).map(|_| writer.statement(0)).collect();
    format!(
        "{}func Main({}) -> {} {{\n{body}return {result};\n}}\n",
        writer.helpers.concat(),
        params.join(", "),
        ty.spelled()
    )
}

/// A case whose result is no mere input, with `n` drawn from `sizes`, that passes `is_wanted`.
pub(super) fn case(seed: u64, sizes: &[usize], is_wanted: fn(&Case) -> bool) -> Case {
    let mut rng = Rng::with_seed(seed);
    loop {
        let statements = rng.usize(1..5);
        let n = sizes[rng.usize(..sizes.len())];
        let m = rng.usize(1..5);
        let case = Case::new(format!("seed {seed}"), program(&mut rng, statements), |module| {
            let types = module.entry().param_types().into_iter().zip([[n, n], [n, m], [n, 1], [1, 1]]);
            types.map(|(ty, size)| random_matrix(&mut rng, ty.ring, size)).collect()
        });
        let is_dull = case.args.contains(&case.expected)
            || case.expected.cells.iter().all(|&word| word == case.expected.ring.zero());
        let chance = if matches!(case.ending, Ending::Error(_)) { 0.5 } else { 0.05 };
        if is_wanted(&case) && (!is_dull || rng.f64() < chance) {
            return case;
        }
    }
}
