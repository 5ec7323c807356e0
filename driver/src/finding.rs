//! The result of one search.

use std::sync::Arc;

use encoder::Encoding;
use engine::Proof;
use frontend::Span;
use frontend::cfg::CheckId;

use crate::Failure;

/// What settles a set of goals.
pub(crate) enum Finding {
    Proof(Arc<Encoding>, Proof),
    Failure(Failure),
    /// A run gets to this call, which was not inlined.
    Cut(Span),
    /// A run gets to a construct that is not modelled, or fails a check that depends on one.
    Unmodelled {
        check: CheckId,
        span: Span,
        what: String,
    },
    Fault(String),
}

/// A finding, and the name of the strategy that made it.
pub(crate) type Found = (Finding, &'static str);
