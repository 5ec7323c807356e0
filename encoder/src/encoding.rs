//! A transition system together with the way back to the program.

use std::sync::Arc;

use engine::{Pc, System, Term};
use frontend::cfg::{Cfg, LoopId};

#[derive(Debug)]
pub struct Encoding {
    pub cfg: Arc<Cfg>,
    pub system: System,
}

impl Encoding {
    /// The loop whose head a location is.
    pub fn loop_at(&self, _pc: Pc) -> Option<LoopId> {
        None
    }

    /// A formula about a location as ACSL, in the names that are in scope there.
    pub fn describe(&self, _pc: Pc, formula: Term) -> String {
        formula.to_string()
    }

    /// The system as an explicit Init, Tr and Bad over `pc`.
    pub fn listing(&self) -> String {
        format!("{:?}", self.system)
    }
}
