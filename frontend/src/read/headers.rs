//! Small standard headers that come before the system's. They follow the data model, keep `assert`
//! a plain call, and spare the parser pages of extensions.

use super::FileId;
use super::lexer::lex;

macro_rules! headers {
    ($($name:literal),* $(,)?) => { &[$(($name, include_str!(concat!("include/", $name)))),*] };
}

/// Names and texts; a header comes before those that include it.
#[rustfmt::skip]
pub(super) const HEADERS: &[(&str, &str)] = headers![
    "stddef.h", "stdbool.h", "stdint.h", "inttypes.h", "limits.h", "assert.h", "alloca.h",
    "stdlib.h", "stdio.h", "string.h", "ctype.h", "math.h", "gnu/stubs.h",
];

/// The standard header that declares a type, macro or function.
pub fn header_declaring(name: &str) -> Option<&'static str> {
    let declares = |text: &str| {
        lex(FileId::default(), text).any(|token| match token.directive() {
            Some(("define", definition)) => definition.split([' ', '(']).next() == Some(name),
            // The headers name no parameters, so every name in them is one that they declare.
            _ => token.is_name() && token.text == name,
        })
    };
    HEADERS.iter().find(|(_, text)| declares(text)).map(|&(header, _)| header)
}
