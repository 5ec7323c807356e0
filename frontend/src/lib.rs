//! C to a control-flow graph. This crate is not a public API.

#[allow(dead_code, unused_imports)]
mod acsl;
pub mod cfg;
pub mod interpret;
pub mod read;
mod table;

pub use read::{DataModel, Diagnostic, Sources, Span};
pub use table::{Id, Table};
