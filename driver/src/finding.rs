//! The result of one search.

use std::sync::Arc;

use encoder::Encoding;
use engine::Proof;
use frontend::{Diagnostic, Span};

use crate::Failure;

/// What settles a set of goals.
pub(crate) enum Finding {
    Proof(Arc<Encoding>, Proof),
    Failure(Failure),
    /// A run gets to this call, which was not inlined.
    Cut(Span),
    /// A run gets to something that is not modelled.
    Unmodelled(Diagnostic),
    Fault(String),
}

/// A finding, and the name of the strategy that made it.
pub(crate) type Found = (Finding, &'static str);
