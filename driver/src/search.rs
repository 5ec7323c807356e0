//! One graph, with what all the strategies that are tried on it share.

use std::sync::{Arc, OnceLock};

use encoder::{Goals, Precision, Prepared, accelerate};
use engine::{Budget, Stopped};
use frontend::cfg::Cfg;

use crate::Settings;
use crate::bugs::{Runner, is_bitwise};
use crate::finding::Finding;
use crate::observer::Listener;
use crate::progress::Progress;
use crate::refine::{End, Refiner};

pub(crate) struct Search<'a> {
    pub(crate) cfg: &'a Arc<Cfg>,
    pub(crate) program: Arc<Prepared>,
    pub(crate) is_bitwise: bool,
    pub(crate) runner: Runner<'a>,
    pub(crate) settings: &'a Settings,
    pub(crate) progress: Progress,
    listener: Listener<'a>,
    accelerated: OnceLock<Option<Arc<Cfg>>>,
}

impl<'a> Search<'a> {
    pub(crate) fn new(
        cfg: &'a Arc<Cfg>,
        settings: &'a Settings,
        listener: Listener<'a>,
        budget: &Budget,
    ) -> Result<Self, Stopped> {
        let program = Arc::new(Prepared::new(Cfg::clone(cfg), budget)?);
        let (runner, is_bitwise) = (Runner::new(cfg, settings.checks), is_bitwise(&program));
        let (progress, accelerated) = Default::default();
        Ok(Search { cfg, program, is_bitwise, runner, settings, progress, listener, accelerated })
    }

    pub(crate) fn refiner(&self) -> Refiner<'_> {
        let Settings { engine, qgen, .. } = *self.settings;
        Refiner { engine, qgen, listener: self.listener, progress: None }
    }

    /// A proof of a graph with procedures, whose runs may be no real ones.
    pub(crate) fn summarise(
        &self,
        goals: &Goals,
        precision: Precision,
        budget: &Budget,
    ) -> Option<Finding> {
        match self.refiner().refine(&self.program, goals, precision, budget).ok()? {
            End::Settled(finding) => Some(finding),
            End::Run(_) | End::Open => None,
        }
    }

    /// The graph with closed forms for its counting loops, if it has any.
    pub(crate) fn accelerated(&self) -> Option<&Arc<Cfg>> {
        let build = || accelerate(self.cfg, &self.program.shape).map(Arc::new);
        self.accelerated.get_or_init(build).as_ref()
    }
}
