//! Strings and character constants, spelt so that the parser reads the bytes that gcc does.

use std::borrow::Cow;

use super::bytes::carried;

/// Writes in octal what lang-c has no spelling for: bytes that are not UTF-8, `\e`, universal
/// character names, and a backslash before a character that needs none.
pub(super) fn respell(literal: &str) -> Cow<'_, str> {
    let is_narrow = literal.starts_with(['"', '\'']) || literal.starts_with("u8");
    if !is_narrow || (literal.is_ascii() && !literal.contains('\\')) {
        return literal.into();
    }
    let octal = |byte: u8| format!("\\{byte:03o}");
    let in_octal = |character: char| match carried(character) {
        Some(byte) => octal(byte),
        None => character.to_string().bytes().map(octal).collect(),
    };
    let mut spelt = String::new();
    let mut rest = literal.chars();
    while let Some(character) = rest.next() {
        match (character == '\\').then(|| rest.next()).flatten() {
            None if character.is_ascii() => spelt.push(character),
            None => spelt += &in_octal(character),
            Some('e' | 'E') => spelt += &octal(27),
            Some(letter @ ('u' | 'U')) => {
                let digits = rest.as_str().split_at_checked(if letter == 'u' { 4 } else { 8 });
                let named = digits.and_then(|(digits, after)| {
                    Some((char::from_u32(u32::from_str_radix(digits, 16).ok()?)?, after))
                });
                let Some((named, after)) = named else { return literal.into() };
                spelt.extend(named.to_string().bytes().map(octal));
                rest = after.chars();
            }
            Some(known) if "'\"?\\abfnrtvx01234567".contains(known) => spelt.extend(['\\', known]),
            Some(other) => spelt += &in_octal(other),
        }
    }
    spelt.into()
}
