//! C to a control-flow graph. This crate is not a public API.

pub mod read;
