//! Z3's contexts. Each fills 17 MB as it is made, so solvers share them where that costs no time.

use std::sync::{Arc, Mutex, MutexGuard, Once, PoisonError};
use std::thread::{self, ThreadId};
use z3_sys::*;

/// Set on a solver, these would make Z3 build and search its table of parameters each time.
const SETTINGS: [(&str, &str); 3] =
    [("ctrl_c", "false"), ("model.compact", "false"), ("smt.relevancy", "0")];

pub(crate) struct Context {
    pub(crate) raw: Z3_context,
    /// The resources that Z3 had counted after the last query, and its limit for one.
    pub(crate) counted: u64,
    pub(crate) limit: u32,
}

// SAFETY: Z3 lets any thread use a context, one at a time, which the mutex around it sees to.
unsafe impl Send for Context {}

impl Context {
    fn new() -> Context {
        static CONFIGURE: Once = Once::new();
        CONFIGURE.call_once(|| {
            SETTINGS.iter().for_each(|(name, value)| z3::set_global_param(name, value))
        });
        // SAFETY: the configuration is live until the context has been made from it.
        let raw = unsafe {
            let configuration = Z3_mk_config().expect("Z3 makes a configuration");
            let raw = Z3_mk_context_rc(configuration).expect("Z3 makes a context");
            Z3_del_config(configuration);
            Z3_set_error_handler(raw, None);
            raw
        };
        Context { raw, counted: 0, limit: 0 }
    }
}

impl Drop for Context {
    fn drop(&mut self) {
        // SAFETY: whatever was made in the context has held it alive until now.
        unsafe { Z3_del_context(self.raw) }
    }
}

#[derive(Clone)]
pub(crate) struct SharedContext(Arc<Mutex<Context>>);

impl SharedContext {
    pub(crate) fn lock(&self) -> MutexGuard<'_, Context> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// The contexts of one verification, each with the thread that asked for it last.
#[derive(Default)]
pub(crate) struct Contexts {
    /// Whether several threads can run at once.
    is_parallel: bool,
    all: Mutex<Vec<(ThreadId, SharedContext)>>,
}

impl Contexts {
    pub(crate) fn new(jobs: usize) -> Contexts {
        Contexts { is_parallel: jobs > 1, ..Contexts::default() }
    }

    /// One that no other thread will be using at the same time.
    pub(crate) fn get(&self) -> SharedContext {
        let me = thread::current().id();
        let mut all = self.all.lock().unwrap_or_else(PoisonError::into_inner);
        let own = all.iter().position(|entry| entry.0 == me || !self.is_parallel);
        let idle = || all.iter().position(|entry| Arc::strong_count(&entry.1.0) == 1);
        let place = own.or_else(idle).unwrap_or(all.len());
        if place == all.len() {
            all.push((me, SharedContext(Arc::new(Mutex::new(Context::new())))));
        }
        all[place].0 = me;
        all[place].1.clone()
    }
}
