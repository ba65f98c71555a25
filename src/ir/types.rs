//! Types: rows × columns × semiring, with symbolic sizes.

use cranelift_entity::{EntityRef, entity_impl};

use crate::semiring::Semiring;

/// A size symbol of one function, or the size 1.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Dim(u32);
entity_impl!(Dim, "dim");

impl Dim {
    pub const ONE: Dim = Dim(0);
    /// The rows of a block, within an `each_block`. It is no symbol of the function.
    pub const BLOCK: Dim = Dim(u32::MAX - 1);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Type {
    pub rows: Dim,
    pub cols: Dim,
    pub ring: Semiring,
}

impl Type {
    pub const BOOL: Type = Type::scalar(Semiring::Bool);
    pub const INT: Type = Type::scalar(Semiring::Int);

    pub const fn scalar(ring: Semiring) -> Type {
        Type::column(Dim::ONE, ring)
    }

    pub const fn column(rows: Dim, ring: Semiring) -> Type {
        Type { rows, cols: Dim::ONE, ring }
    }

    pub fn shape(self) -> [Dim; 2] {
        [self.rows, self.cols]
    }

    pub fn transposed(self) -> Type {
        Type { rows: self.cols, cols: self.rows, ..self }
    }

    pub fn with_ring(self, ring: Semiring) -> Type {
        Type { ring, ..self }
    }

    pub fn map_sizes(self, rename: impl Fn(Dim) -> Dim) -> Type {
        Type { rows: rename(self.rows), cols: rename(self.cols), ..self }
    }

    pub fn is_scalar(self) -> bool {
        self.shape() == [Dim::ONE; 2]
    }

    /// Neither size is 1.
    pub fn is_matrix(self) -> bool {
        !self.shape().contains(&Dim::ONE)
    }

    /// A matrix whose two sizes are one symbol, as a graph's is.
    pub fn is_square(self) -> bool {
        self.is_matrix() && self.rows == self.cols
    }

    /// A row or a column, and no scalar.
    pub fn is_vector(self) -> bool {
        !self.is_scalar() && !self.is_matrix()
    }

    /// The size of a vector that is not 1.
    pub fn length(self) -> Dim {
        self.rows.max(self.cols)
    }

    /// The sizes that are not 1.
    pub fn symbols(self) -> Vec<Dim> {
        self.shape().into_iter().filter(|&dim| dim != Dim::ONE).collect()
    }

    /// The type of the matrix product.
    pub fn times(self, right: Type) -> Option<Type> {
        (self.cols == right.rows && self.ring == right.ring).then_some(Type { cols: right.cols, ..self })
    }

    pub fn rings(types: &[Type]) -> Vec<Semiring> {
        types.iter().map(|ty| ty.ring).collect()
    }

    /// Whether repeating it along its sizes of 1 gives the shape of `target`.
    pub fn broadcasts_to(self, target: Type) -> bool {
        self.shape().into_iter().zip(target.shape()).all(|(own, wanted)| own == wanted || own == Dim::ONE)
    }
}

/// No symbol of a program starts as this does.
const BLOCK_NAME: &str = "_block";

/// The names of a function's sizes, in order of first occurrence.
#[derive(Clone, Debug)]
pub(crate) struct DimNames(Vec<String>);

impl Default for DimNames {
    fn default() -> DimNames {
        DimNames(vec!["1".to_string()])
    }
}

impl DimNames {
    pub fn find(&self, name: &str) -> Option<Dim> {
        self.0.iter().position(|known| known == name).map(Dim::new)
    }

    pub fn intern(&mut self, name: &str) -> Dim {
        self.find(name).unwrap_or_else(|| {
            self.0.push(name.to_string());
            Dim::new(self.0.len() - 1)
        })
    }

    /// The same for a name in kernel IR, which may be that of [`Dim::BLOCK`].
    pub fn find_in_ir(&self, name: &str) -> Option<Dim> {
        if name == BLOCK_NAME { Some(Dim::BLOCK) } else { self.find(name) }
    }

    pub fn name(&self, dim: Dim) -> &str {
        if dim == Dim::BLOCK { BLOCK_NAME } else { &self.0[dim.index()] }
    }

    /// Every size, 1 first.
    pub fn all(&self) -> impl Iterator<Item = Dim> + use<> {
        (0..self.0.len()).map(Dim::new)
    }

    /// Every size but 1.
    pub fn symbols(&self) -> impl Iterator<Item = Dim> + use<> {
        self.all().skip(1)
    }

    /// The type as users write it.
    pub fn show(&self, ty: Type) -> String {
        spell_type(self.name(ty.rows), self.name(ty.cols), ty.ring.name())
    }
}

/// A type as users write it, from the names of its parts.
pub(crate) fn spell_type(rows: &str, cols: &str, semiring: &str) -> String {
    match [rows, cols] {
        ["1", "1"] => semiring.to_string(),
        [_, "1"] => format!("Vector<{rows}, {semiring}>"),
        [_, _] => format!("Matrix<{rows}, {cols}, {semiring}>"),
    }
}
