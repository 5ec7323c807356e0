//! What is asked about an input, and how to look for the answer.

use encoder::Plan;
use engine::{QGen, Strategy};
use frontend::cfg::Checks;
use frontend::{DataModel, Property};

#[derive(Clone, Debug, Default)]
pub struct Settings {
    pub checks: Checks,
    pub property: Option<Property>,
    pub entry: Option<String>,
    /// Whether each function is checked against its contract, for all callers.
    pub is_modular: bool,
    /// Of a file that is verified in parts, the only one that is asked about.
    pub part: Option<String>,
    pub data_model: DataModel,
    /// Any but `Auto` leaves only the main strategy, with that one search in it.
    pub engine: Strategy,
    pub qgen: QGen,
    /// Whether to decide every check, not only up to the first failure.
    pub keep_going: bool,
    /// Whether a proof may use no invariants but those that the user gave.
    pub given_only: bool,
    /// The names of the strategies to leave out.
    pub without: Vec<String>,
    pub solo: Option<Solo>,
}

impl Settings {
    /// Leaves the part that is asked about, and the lemmas that its proof may use.
    pub(crate) fn narrow(&self, mut plan: Plan) -> Plan {
        if let Some(part) =
            plan.entries.iter().find(|own| Some(&own.name) == self.part.as_ref()).cloned()
        {
            let is_later = |span| part.is_lemma && part.is_used && span > part.span;
            plan.entries.retain(|own| {
                own.name == part.name || own.is_lemma && own.is_used && !is_later(own.span)
            });
        }
        plan
    }

    pub(crate) fn leaves_out(&self, strategy: &str) -> bool {
        self.without.iter().any(|name| name == strategy)
    }
}

/// When Quic3 has a short run by itself, for an observer that wants to see its rules fire. Other
/// searches would often overtake it. The run decides nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Solo {
    First,
    /// In the time that the verdict leaves.
    Last,
}
