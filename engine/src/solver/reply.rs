//! What the light solver and Z3 say to a query.

use crate::model::Model;
use crate::term::Term;

pub(super) enum Reply {
    Sat(Model),
    /// With the assumptions that it takes.
    Unsat(Vec<Term>),
    Unknown,
}
