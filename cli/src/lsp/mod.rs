//! `--lsp`: a language server on standard input and output.
//!
//! The server only keeps texts and results. Each reading of a text and each verification is a
//! process of its own, a [`worker`], so that an edit can end it and no input can harm the server.

mod configuration;
mod document;
mod jobs;
mod messages;
mod remark;
mod server;
mod transport;
mod uri;
pub(crate) mod worker;

pub(crate) use server::serve;
