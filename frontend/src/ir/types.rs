//! C's types, and their layout as in gcc on x86.

use std::rc::Rc;

use super::Term;
use crate::DataModel;
use crate::cfg::IntType;
use crate::table::{Table, id};

id! {
    /// A struct or union.
    pub(crate) RecordId;
}

/// A type without its qualifiers. Integer types of the same range are not told apart.
#[derive(Clone, PartialEq)]
pub(crate) enum Type {
    Void,
    Bool,
    Int(IntType),
    Opaque(Opaque),
    Pointer(Rc<Type>),
    /// The length of a variable-length array reads only what is fixed while the type is in scope.
    Array(Rc<Type>, Option<Rc<Term>>),
    Record(RecordId),
    Function(Rc<Signature>),
}

/// A scalar type whose values are not modelled.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Opaque {
    /// The construct to name in a refusal.
    pub what: &'static str,
    pub size: i128,
}

impl Opaque {
    pub(crate) const fn float(size: i128) -> Opaque {
        Opaque { what: "floating-point arithmetic", size }
    }
}

#[derive(PartialEq)]
pub(crate) struct Signature {
    pub returns: Type,
    /// `None` without a prototype.
    pub parameters: Option<Vec<Parameter>>,
}

#[derive(PartialEq)]
pub(crate) struct Parameter {
    pub ty: Type,
    /// Whether it is a pointer to `const`.
    pub reads_only: bool,
}

impl Type {
    pub(crate) const INT: Type = Type::Int(IntType::INT);
    pub(crate) const CHAR: Type = Type::Int(IntType::Signed(8));

    pub(crate) fn pointer(self) -> Type {
        Type::Pointer(self.into())
    }

    pub(crate) fn array(self, length: Option<Term>) -> Type {
        Type::Array(self.into(), length.map(Rc::new))
    }

    /// The range of an integer type.
    pub(crate) fn integer(&self) -> Option<IntType> {
        match self {
            Type::Bool => Some(IntType::BOOL),
            Type::Int(ty) => Some(*ty),
            _ => None,
        }
    }

    pub(crate) fn is_aggregate(&self) -> bool {
        matches!(self, Type::Array(..) | Type::Record(_))
    }

    /// Whether it is a variable-length array, or leads to one.
    pub(crate) fn has_variable_length(&self) -> bool {
        match self {
            Type::Array(_, Some(length)) if length.constant().is_none() => true,
            Type::Array(inner, _) | Type::Pointer(inner) => inner.has_variable_length(),
            _ => false,
        }
    }

    pub(crate) fn is_character(&self) -> bool {
        matches!(self, Type::Int(IntType::Signed(8) | IntType::Unsigned(8)))
    }

    /// Whether an object of this type can be used at the other cell by cell. Variable lengths are
    /// taken to agree.
    pub(crate) fn has_shape_of(&self, other: &Type) -> bool {
        match (self, other) {
            (Type::Int(a), Type::Int(b)) => a.bits() == b.bits(),
            (Type::Pointer(_), Type::Pointer(_)) => true,
            (Type::Array(a, m), Type::Array(b, n)) => {
                let constant = |length: &Option<Rc<Term>>| length.as_ref()?.constant();
                a.has_shape_of(b) && constant(m).zip(constant(n)).is_none_or(|(m, n)| m == n)
            }
            _ => self == other,
        }
    }
}

pub(crate) struct Record {
    /// As in `struct point`.
    pub name: String,
    pub is_union: bool,
    pub fields: Vec<Field>,
    /// `None` while the type is incomplete.
    pub size: Option<i128>,
    alignment: i128,
    scalars: usize,
}

#[derive(Clone)]
pub(crate) struct Field {
    /// `None` for an anonymous struct or union.
    pub name: Option<String>,
    pub ty: Type,
    /// In bytes.
    pub offset: i128,
    pub is_bit_field: bool,
}

/// A member as it is declared.
pub(crate) struct Member {
    pub name: Option<String>,
    pub ty: Type,
    pub width: Option<u8>,
    /// The size of `ty`, in bytes.
    pub size: i128,
}

pub(crate) struct Types {
    pub model: DataModel,
    pub records: Table<RecordId, Record>,
}

impl Types {
    pub(crate) fn new(model: DataModel) -> Self {
        Self { model, records: Table::default() }
    }

    /// `long` and `ptrdiff_t`.
    pub(crate) fn long(&self) -> IntType {
        IntType::Signed(self.model.pointer_bits() as u8)
    }

    pub(crate) fn size_t(&self) -> IntType {
        IntType::Unsigned(self.model.pointer_bits() as u8)
    }

    /// The size in bytes, unless the type is incomplete. As in gcc, `void` has size 1.
    pub(crate) fn size(&self, ty: &Type) -> Option<Term> {
        Some(Term::Const(match ty {
            Type::Void | Type::Bool | Type::Function(_) => 1,
            Type::Int(ty) => ty.bits()?.div_ceil(8).next_power_of_two().into(),
            Type::Opaque(opaque) => opaque.size,
            Type::Pointer(_) => (self.model.pointer_bits() / 8).into(),
            Type::Record(record) => self.records[*record].size?,
            Type::Array(element, length) => {
                return Some(Term::clone(length.as_ref()?).times(self.size(element)?));
            }
        }))
    }

    pub(crate) fn alignment(&self, ty: &Type) -> i128 {
        let greatest = if self.model == DataModel::Ilp32 { 4 } else { 16 };
        match ty {
            Type::Array(element, _) => self.alignment(element),
            Type::Record(record) => self.records[*record].alignment,
            _ => self.size(ty).and_then(|size| size.constant()).unwrap_or(1).min(greatest),
        }
    }

    /// How many variables an object of this type needs, about.
    pub(crate) fn scalars(&self, ty: &Type) -> usize {
        match ty {
            Type::Array(element, _) => self.scalars(element) + 1,
            Type::Record(record) => self.records[*record].scalars,
            _ => 1,
        }
    }

    pub(crate) fn declare(&mut self, name: String, is_union: bool) -> RecordId {
        let fields = Vec::new();
        self.records.push(Record { name, is_union, fields, size: None, alignment: 1, scalars: 1 })
    }

    /// Completes a record.
    pub(crate) fn define(&mut self, id: RecordId, members: Vec<Member>, is_packed: bool) {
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
            fields.push(Field { name, ty, offset: start / 8, is_bit_field: width.is_some() });
        }
        let scalars = 1 + fields.iter().map(|field| self.scalars(&field.ty)).sum::<usize>();
        let size = Some(round_up(end, 8 * alignment) / 8);
        let name = std::mem::take(&mut self.records[id].name);
        self.records[id] = Record { name, is_union, fields, size, alignment, scalars };
    }

    /// The positions that lead to a member, through anonymous members.
    pub(crate) fn find_member(&self, record: RecordId, name: &str) -> Option<Vec<(usize, &Field)>> {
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
    pub(crate) fn flexible_member(&self, ty: &Type) -> Option<&Field> {
        let Type::Record(record) = ty else { return None };
        self.records[*record].fields.last().filter(|last| matches!(last.ty, Type::Array(_, None)))
    }

    /// The type in C's words, for messages.
    pub(crate) fn spell(&self, ty: &Type) -> String {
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
                    _ => "int",
                };
                format!("{sign}{name}")
            }
            Type::Opaque(Opaque { size: 4, .. }) => "float".into(),
            Type::Opaque(Opaque { size: 8, .. }) => "double".into(),
            Type::Opaque(_) => "long double".into(),
            Type::Pointer(to) => format!("{} *", self.spell(to)).replace("* *", "**"),
            Type::Array(element, _) => format!("{}[]", self.spell(element)),
            Type::Record(record) => self.records[*record].name.clone(),
            Type::Function(signature) => format!("{} ()", self.spell(&signature.returns)),
        }
    }
}
