//! The result of one search.

use std::sync::Arc;

use engine::Proof;
use frontend::{Diagnostic, Span};

use crate::{Encoding, Failure};

/// What settles a set of goals.
pub(super) enum Finding {
    Proof(Arc<Encoding>, Proof),
    Failure(Failure),
    /// A run gets to this call, which was not inlined.
    Cut(Span),
    /// A run gets to something that is not modelled.
    Unmodelled(Diagnostic),
    Fault(String),
}

impl Finding {
    pub(super) fn is_proof(&self) -> bool {
        matches!(self, Finding::Proof(..))
    }

    pub(super) fn is_failure(&self) -> bool {
        matches!(self, Finding::Failure(_))
    }
}
