//! Leaves a graph as plain as its source: without the temporaries, flags and empty steps that the
//! earlier stages add wherever they might be needed. The user's own variables stay as they are.

mod blocks;
mod compact;
mod past;
mod propagate;
mod shape;

use frontend::cfg::Cfg;
use frontend::{Error, Result};

use crate::passes::limits;

pub(crate) fn tidy(cfg: &mut Cfg, stop: &dyn Fn() -> bool) -> Result<()> {
    past::drop_needless_copies(cfg);
    shape::simplify(cfg);
    for _ in 0..limits::TIDY_ROUNDS {
        if stop() {
            return Err(Error::Stopped);
        }
        let size = cfg.graph.edge_count();
        propagate::propagate(cfg);
        shape::simplify(cfg);
        shape::skip_temporaries(cfg);
        shape::simplify(cfg);
        if cfg.graph.edge_count() == size {
            break;
        }
    }
    compact::compact(cfg);
    Ok(())
}
