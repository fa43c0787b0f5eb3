//! The types of B.

use std::fmt;
use std::hash::{Hash, Hasher};

use super::Symbol;
use super::intern::{Interner, fingerprint};

/// A given set. With no elements it is deferred: finite, not empty, of unknown size.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Carrier {
    pub name: Symbol,
    pub elements: Vec<Symbol>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum TypeKind {
    Predicate,
    Integer,
    Bool,
    Real,
    Float,
    String,
    Given(Carrier),
    Set(Type),
    Pair(Type, Type),
    /// Fields sorted by name.
    Record(Vec<(Symbol, Type)>),
}

#[derive(PartialEq, Eq)]
struct TypeNode {
    fingerprint: u64,
    kind: TypeKind,
}

impl Hash for TypeNode {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.fingerprint);
    }
}

static TYPES: Interner<TypeNode> = Interner::new();

#[derive(Clone, Copy, Eq)]
pub struct Type(&'static TypeNode);

macro_rules! basic_types {
    ($($function:ident $kind:ident $fingerprint:literal),*) => {
        $(pub fn $function() -> Self {
            static NODE: TypeNode = TypeNode { fingerprint: $fingerprint, kind: TypeKind::$kind };
            Self(&NODE)
        })*
    };
}

impl Type {
    basic_types!(predicate Predicate 1, integer Integer 2, bool Bool 3, real Real 4, float Float 5, string String 6);

    fn compound(kind: TypeKind) -> Self {
        Self(TYPES.intern(TypeNode { fingerprint: fingerprint(&kind), kind }))
    }

    pub fn given(name: Symbol, elements: Vec<Symbol>) -> Self {
        Self::compound(TypeKind::Given(Carrier { name, elements }))
    }

    pub fn set(element: Type) -> Self {
        Self::compound(TypeKind::Set(element))
    }

    pub fn pair(left: Type, right: Type) -> Self {
        Self::compound(TypeKind::Pair(left, right))
    }

    pub fn record(mut fields: Vec<(Symbol, Type)>) -> Self {
        fields.sort_by_key(|(name, _)| *name);
        Self::compound(TypeKind::Record(fields))
    }

    pub fn kind(self) -> &'static TypeKind {
        &self.0.kind
    }

    /// The type of the members, if this is a set type.
    pub fn element(self) -> Option<Type> {
        if let TypeKind::Set(element) = self.kind() { Some(*element) } else { None }
    }

    pub fn as_pair(self) -> Option<(Type, Type)> {
        if let TypeKind::Pair(left, right) = self.kind() { Some((*left, *right)) } else { None }
    }

    /// The source and target types, if this is a relation type.
    pub fn as_relation(self) -> Option<(Type, Type)> {
        self.element()?.as_pair()
    }

    pub fn as_carrier(self) -> Option<&'static Carrier> {
        if let TypeKind::Given(carrier) = self.kind() { Some(carrier) } else { None }
    }

    pub fn fields(self) -> Option<&'static [(Symbol, Type)]> {
        if let TypeKind::Record(fields) = self.kind() { Some(fields) } else { None }
    }

    pub fn is_set(self) -> bool {
        self.element().is_some()
    }

    pub fn is_finite(self) -> bool {
        match self.kind() {
            TypeKind::Predicate | TypeKind::Bool | TypeKind::Given(_) => true,
            TypeKind::Integer | TypeKind::Real | TypeKind::Float | TypeKind::String => false,
            TypeKind::Set(element) => element.is_finite(),
            TypeKind::Pair(left, right) => left.is_finite() && right.is_finite(),
            TypeKind::Record(fields) => fields.iter().all(|(_, field)| field.is_finite()),
        }
    }

    /// Rebuilds the type with each given set passed through `replace`.
    pub fn map_carriers(self, replace: &mut impl FnMut(Type) -> Type) -> Type {
        match self.kind() {
            TypeKind::Predicate
            | TypeKind::Integer
            | TypeKind::Bool
            | TypeKind::Real
            | TypeKind::Float
            | TypeKind::String => self,
            TypeKind::Given(_) => replace(self),
            TypeKind::Set(element) => Type::set(element.map_carriers(replace)),
            TypeKind::Pair(left, right) => {
                Type::pair(left.map_carriers(replace), right.map_carriers(replace))
            }
            TypeKind::Record(fields) => Type::record(
                fields.iter().map(|(name, field)| (*name, field.map_carriers(replace))).collect(),
            ),
        }
    }
}

impl PartialEq for Type {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Hash for Type {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.hash(state);
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.kind() {
            TypeKind::Predicate => f.write_str("predicate"),
            TypeKind::Integer => f.write_str("INTEGER"),
            TypeKind::Bool => f.write_str("BOOL"),
            TypeKind::Real => f.write_str("REAL"),
            TypeKind::Float => f.write_str("FLOAT"),
            TypeKind::String => f.write_str("STRING"),
            TypeKind::Given(carrier) => write!(f, "{}", carrier.name),
            TypeKind::Set(element) => write!(f, "POW({element})"),
            TypeKind::Pair(left, right) if right.as_pair().is_some() => write!(f, "{left} * ({right})"),
            TypeKind::Pair(left, right) => write!(f, "{left} * {right}"),
            TypeKind::Record(fields) => {
                let fields: Vec<_> = fields.iter().map(|(name, ty)| format!("{name} : {ty}")).collect();
                write!(f, "struct({})", fields.join(", "))
            }
        }
    }
}

impl fmt::Debug for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
