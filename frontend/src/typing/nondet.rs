//! The type that the name of an input function spells, as in `nondet_unsigned_long`.

use super::Checker;
use super::scope::Symbol;
use crate::cfg::{FloatType, IntType};
use crate::typed::Type;

impl Checker<'_> {
    /// What a function returns if nothing declares it: `int`, unless its name says otherwise.
    pub(super) fn implied_result(&self, name: &str) -> Type {
        let Some((_, suffix)) = name.split_once("nondet_") else { return Type::INT };
        match self.lookup(suffix) {
            Some(Symbol::Typedef(ty)) if !matches!(ty, Type::Array(..) | Type::Function(_)) => {
                ty.clone()
            }
            _ => self.spelt_type(&suffix.to_lowercase()).unwrap_or(Type::INT),
        }
    }

    fn spelt_type(&self, suffix: &str) -> Option<Type> {
        let word = suffix.strip_suffix("_t").unwrap_or(suffix).replace('_', "");
        let long = self.types().long().bits()?;
        let (is_unsigned, rest) = match word.as_str() {
            "bool" | "boolean" => return Some(Type::Bool),
            "float" => return Some(Type::Float(FloatType::Single)),
            "double" => return Some(Type::Float(FloatType::Double)),
            "longdouble" | "ldouble" => return Some(Type::Opaque(self.long_double())),
            "pointer" | "ptr" | "voidp" | "voidptr" => return Some(Type::Void.pointer()),
            "pchar" | "charp" | "charptr" => return Some(Type::CHAR.pointer()),
            "size" | "sizet" | "pthread" => (true, "long"),
            "ssize" | "ptrdiff" | "off" | "time" => (false, "long"),
            "sector" => (true, "64"),
            "loff" => (false, "64"),
            "byte" => (true, "8"),
            "short" | "shortint" => (false, "short"),
            word => {
                match ["unsigned", "u", "signed", "s"].iter().find(|sign| word.starts_with(**sign))
                {
                    Some(sign) => (sign.starts_with('u'), &word[sign.len()..]),
                    None => (false, word),
                }
            }
        };
        let rest = rest.strip_suffix("int").unwrap_or(rest);
        let bits =
            match ["intleast", "int", "i", ""].iter().find_map(|own| rest.strip_prefix(own))? {
                "char" | "8" | "fast8" => 8,
                "short" | "16" => 16,
                "" | "32" => 32,
                "long" | "ptr" | "fast16" | "fast32" => long,
                "longlong" | "llong" | "ll" | "64" | "fast64" | "max" => 64,
                "128" => 128,
                _ => return None,
            };
        Some(Type::Int(if is_unsigned { IntType::Unsigned(bits) } else { IntType::Signed(bits) }))
    }
}
