//! Programs to transition systems, and results back. This crate is not a public API.
