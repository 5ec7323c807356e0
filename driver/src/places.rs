//! Checks as the user sees them: once each, however often they are inlined.

use std::collections::BTreeMap;

use frontend::Span;
use frontend::cfg::{Cfg, CheckId, CheckKind};

use crate::Status;

/// The inlined copies of a check have this in common.
pub(crate) type Place = (Span, CheckKind);

/// The status of each place where it is not what the verdict suggests.
pub(crate) type Statuses = BTreeMap<Place, Status>;

pub(crate) fn place(cfg: &Cfg, check: CheckId) -> Place {
    (cfg.checks[check].site.span, cfg.checks[check].kind)
}
