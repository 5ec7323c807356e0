//! C's types, and their layout as in gcc on x86.

use std::sync::Arc;

use super::ids::{ObjectId, RecordId};
use crate::cfg::{Expr, FloatType, IntType};
use crate::{DataModel, Table};

/// A number of elements or bytes. It reads only objects that stay the same while it is in use.
pub type Length = Expr<ObjectId>;

/// A type without its qualifiers. Integer types of the same range are not told apart.
#[derive(Clone, PartialEq)]
pub enum Type {
    Void,
    Bool,
    Int(IntType),
    Float(FloatType),
    Opaque(Opaque),
    Pointer(Arc<Type>),
    Array(Arc<Type>, Option<Arc<Length>>),
    Record(RecordId),
    Function(Arc<Signature>),
}

/// A scalar type whose values are not modelled.
#[derive(Clone, Copy, PartialEq)]
pub struct Opaque {
    /// The construct to name in a refusal.
    pub what: &'static str,
    pub size: i128,
}

impl Opaque {
    /// A floating-point type other than `float` and `double`.
    pub const fn float(size: i128) -> Opaque {
        Opaque { what: "arithmetic on `long double`", size }
    }
}

#[derive(PartialEq)]
pub struct Signature {
    pub returns: Type,
    /// `None` without a prototype.
    pub parameters: Option<Vec<Parameter>>,
}

#[derive(PartialEq)]
pub struct Parameter {
    pub ty: Type,
    /// Whether it is a pointer to `const`.
    pub reads_only: bool,
}

impl Type {
    pub const INT: Type = Type::Int(IntType::INT);
    pub const CHAR: Type = Type::Int(IntType::Signed(8));

    pub fn pointer(self) -> Type {
        Type::Pointer(self.into())
    }

    pub fn array(self, length: Option<Length>) -> Type {
        Type::Array(self.into(), length.map(Arc::new))
    }

    /// The range of an integer type.
    pub fn integer(&self) -> Option<IntType> {
        match self {
            Type::Bool => Some(IntType::BOOL),
            Type::Int(ty) => Some(*ty),
            _ => None,
        }
    }

    /// The integers that stand for the values of an integer or floating-point type.
    pub fn number(&self) -> Option<IntType> {
        if let Type::Float(ty) = self { Some(IntType::Float(*ty)) } else { self.integer() }
    }

    /// What a pointer points to.
    pub fn target(&self) -> Option<&Arc<Type>> {
        if let Type::Pointer(to) = self { Some(to) } else { None }
    }

    /// The same type with other lengths.
    pub fn map_lengths(&self, convert: &mut impl FnMut(&Length) -> Length) -> Type {
        match self {
            _ if !self.has_variable_length() => self.clone(),
            Type::Array(element, length) => {
                element.map_lengths(convert).array(length.as_deref().map(convert))
            }
            Type::Pointer(to) => to.map_lengths(convert).pointer(),
            _ => self.clone(),
        }
    }

    pub fn is_aggregate(&self) -> bool {
        matches!(self, Type::Array(..) | Type::Record(_))
    }

    /// Whether it is a variable-length array, or leads to one.
    pub fn has_variable_length(&self) -> bool {
        match self {
            Type::Array(_, Some(length)) if length.constant().is_none() => true,
            Type::Array(inner, _) | Type::Pointer(inner) => inner.has_variable_length(),
            _ => false,
        }
    }

    pub fn is_character(&self) -> bool {
        matches!(self, Type::Int(IntType::Signed(8) | IntType::Unsigned(8)))
    }

    /// Whether an object of this type can be used at the other cell by cell. Variable lengths are
    /// taken to agree.
    pub fn has_shape_of(&self, other: &Type) -> bool {
        match (self, other) {
            (Type::Int(a), Type::Int(b)) => a.bits() == b.bits(),
            (Type::Pointer(_), Type::Pointer(_)) => true,
            (Type::Array(a, m), Type::Array(b, n)) => {
                let constant = |length: &Option<Arc<Length>>| length.as_ref()?.constant();
                a.has_shape_of(b) && constant(m).zip(constant(n)).is_none_or(|(m, n)| m == n)
            }
            _ => self == other,
        }
    }
}

#[derive(Clone)]
pub struct Record {
    /// As in `struct point`.
    pub name: String,
    pub is_union: bool,
    pub fields: Vec<Field>,
    /// `None` while the type is incomplete.
    pub size: Option<i128>,
    alignment: i128,
    scalars: usize,
}

#[derive(Clone, PartialEq)]
pub struct Field {
    /// `None` for an anonymous struct or union.
    pub name: Option<String>,
    pub ty: Type,
    /// In bytes.
    pub offset: i128,
    /// For a bit-field, how many bits of that byte lie before it.
    pub bit: u8,
    pub is_bit_field: bool,
}

/// A member as it is declared.
pub struct Member {
    pub name: Option<String>,
    pub ty: Type,
    pub width: Option<u8>,
    /// The size of `ty`, in bytes.
    pub size: i128,
}

#[derive(Clone)]
pub struct Types {
    pub model: DataModel,
    pub records: Table<RecordId, Record>,
}

impl Types {
    pub fn new(model: DataModel) -> Self {
        Self { model, records: Table::default() }
    }

    /// `long` and `ptrdiff_t`.
    pub fn long(&self) -> IntType {
        IntType::Signed(self.model.pointer_bits() as u8)
    }

    pub fn size_t(&self) -> IntType {
        IntType::Unsigned(self.model.pointer_bits() as u8)
    }

    /// The size in bytes, unless the type is incomplete. As in gcc, `void` has size 1.
    pub fn size(&self, ty: &Type) -> Option<Length> {
        Some(Length::Const(match ty {
            Type::Void | Type::Bool | Type::Function(_) => 1,
            Type::Int(ty) => ty.bits()?.div_ceil(8).next_power_of_two().into(),
            Type::Float(ty) => (ty.bits() / 8).into(),
            Type::Opaque(opaque) => opaque.size,
            Type::Pointer(_) => (self.model.pointer_bits() / 8).into(),
            Type::Record(record) => self.records[*record].size?,
            Type::Array(element, length) => {
                return Some(Length::clone(length.as_ref()?).times(self.size(element)?));
            }
        }))
    }

    pub fn alignment(&self, ty: &Type) -> i128 {
        let greatest = if self.model == DataModel::Ilp32 { 4 } else { 16 };
        match ty {
            Type::Array(element, _) => self.alignment(element),
            Type::Record(record) => self.records[*record].alignment,
            _ => self.size(ty).and_then(|size| size.constant()).unwrap_or(1).min(greatest),
        }
    }

    /// How many variables an object of this type needs, about.
    pub fn scalars(&self, ty: &Type) -> usize {
        match ty {
            Type::Array(element, _) => self.scalars(element) + 1,
            Type::Record(record) => self.records[*record].scalars,
            _ => 1,
        }
    }

    pub fn holds_pointer(&self, ty: &Type) -> bool {
        match ty {
            Type::Array(element, _) => self.holds_pointer(element),
            Type::Record(id) => {
                self.records[*id].fields.iter().any(|own| self.holds_pointer(&own.ty))
            }
            _ => matches!(ty, Type::Pointer(_)),
        }
    }

    pub fn declare(&mut self, name: String, is_union: bool) -> RecordId {
        let fields = Vec::new();
        self.records.push(Record { name, is_union, fields, size: None, alignment: 1, scalars: 1 })
    }

    /// Completes a record.
    pub fn define(&mut self, id: RecordId, members: Vec<Member>, is_packed: bool) {
        let round_up = |bits: i128, unit: i128| (bits + unit - 1) / unit * unit;
        let is_union = self.records[id].is_union;
        let (mut end, mut alignment, mut fields) = (0, 1, Vec::new());
        for Member { name, ty, width, size } in members {
            let natural = 8 * self.alignment(&ty);
            let free = if is_union { 0 } else { end };
            let start = match width.map(i128::from) {
                None if is_packed => round_up(free, 8),
                Some(width @ 1..) if is_packed || free % natural + width <= 8 * size => free,
                _ => round_up(free, natural),
            };
            end = end.max(start + width.map_or(8 * size, i128::from));
            let ty = match (ty, width) {
                (_, Some(_)) if name.is_none() => continue,
                (Type::Int(IntType::Signed(_)), Some(bits)) => Type::Int(IntType::Signed(bits)),
                (Type::Int(_), Some(bits)) => Type::Int(IntType::Unsigned(bits)),
                (ty, _) => ty,
            };
            alignment = if is_packed { 1 } else { alignment.max(natural / 8) };
            let (offset, bit) = (start / 8, (start % 8) as u8);
            fields.push(Field { name, ty, offset, bit, is_bit_field: width.is_some() });
        }
        let scalars = 1 + fields.iter().map(|field| self.scalars(&field.ty)).sum::<usize>();
        let size = Some(round_up(end, 8 * alignment) / 8);
        let name = std::mem::take(&mut self.records[id].name);
        self.records[id] = Record { name, is_union, fields, size, alignment, scalars };
    }

    /// The positions that lead to a member, through anonymous members.
    pub fn find_member(&self, record: RecordId, name: &str) -> Option<Vec<(usize, &Field)>> {
        self.records[record].fields.iter().enumerate().find_map(|(position, field)| {
            let rest = match (&field.name, &field.ty) {
                (Some(own), _) if own == name => Vec::new(),
                (None, Type::Record(inner)) => self.find_member(*inner, name)?,
                _ => return None,
            };
            Some([vec![(position, field)], rest].concat())
        })
    }

    /// The last member of a struct, if it is an array without a length.
    pub fn flexible_member(&self, ty: &Type) -> Option<&Field> {
        let Type::Record(record) = ty else { return None };
        self.records[*record].fields.last().filter(|last| matches!(last.ty, Type::Array(_, None)))
    }

    /// The type in C's words, for messages.
    pub fn spell(&self, ty: &Type) -> String {
        match ty {
            Type::Void => "void".into(),
            Type::Bool => "_Bool".into(),
            Type::Int(ty) => {
                let sign = if matches!(ty, IntType::Unsigned(_)) { "unsigned " } else { "" };
                let name = match ty.bits() {
                    Some(8) => "char",
                    Some(16) => "short",
                    Some(64) if self.model == DataModel::Lp64 => "long",
                    Some(64) => "long long",
                    Some(128) => "__int128",
                    _ => "int",
                };
                format!("{sign}{name}")
            }
            Type::Float(ty) => ty.name().into(),
            Type::Opaque(_) => "long double".into(),
            Type::Pointer(to) => format!("{} *", self.spell(to)).replace("* *", "**"),
            Type::Array(element, _) => format!("{}[]", self.spell(element)),
            Type::Record(record) => self.records[*record].name.clone(),
            Type::Function(signature) => format!("{} ()", self.spell(&signature.returns)),
        }
    }
}
