//! The entry points for C programs.

use std::sync::Arc;

use engine::{Budget, Event};
use frontend::cfg::Cfg;
use frontend::read::Unit;
use frontend::{Diagnostic, Sources};

use crate::{Analysis, Encoding, Settings};

/// Hears each event of the engine, with the encoding that it speaks of. Searches may run at the
/// same time, so an observer takes care of its own locking.
pub type Observer<'a> = &'a (dyn Fn(&Arc<Encoding>, Event) + Sync);

/// The graph of a program, as `verify` first sees it.
pub fn lower(
    _unit: &Unit,
    _sources: &Sources,
    _settings: &Settings,
    _budget: &Budget,
) -> Result<Arc<Cfg>, Diagnostic> {
    Err(Diagnostic::new("C cannot be lowered yet"))
}

/// The system that is safe exactly if the program is.
pub fn encode(
    _cfg: &Arc<Cfg>,
    _settings: &Settings,
    _budget: &Budget,
) -> Result<Encoding, Diagnostic> {
    Err(Diagnostic::new("C cannot be encoded yet"))
}

/// Decides a program. The error is a refusal to lower it.
pub fn verify(
    _unit: &Unit,
    _sources: &Sources,
    _settings: &Settings,
    _budget: &Budget,
    _observer: Observer,
) -> Result<Analysis, Diagnostic> {
    Err(Diagnostic::new("C cannot be verified yet"))
}
