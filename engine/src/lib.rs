//! Quic3 and its helpers. This crate is not a public API.
