//! Z3's contexts. Each fills 17 MB as it is made, so solvers share them where that costs no time.
//!
//! Z3 is called through its C interface, since the usual bindings tie a context to a thread. Each
//! call is made with the context locked, on objects that have been counted as references.

use crate::budget::Budget;
use crate::tuning::{RESOURCES_PER_WORK, Work};
use std::ffi::{CStr, CString, c_uint};
use std::sync::{Arc, Mutex, MutexGuard, Once, OnceLock, PoisonError};
use std::thread::{self, ThreadId};
use z3_sys::*;

/// Set on a solver, these would make Z3 build and search its table of parameters each time.
const SETTINGS: [(&CStr, &CStr); 5] = [
    (c"ctrl_c", c"false"),
    (c"model.compact", c"false"),
    (c"smt.relevancy", c"0"),
    (c"smt.arith.solver", c"2"),
    // These cuts take seconds on the long numbers of wrap-around, and Z3 does not count that work.
    (c"smt.arith.enable_hnf", c"false"),
];

/// Z3's constructors of terms, by their number of operands.
pub(crate) type Binary = unsafe extern "C" fn(Z3_context, Z3_ast, Z3_ast) -> Option<Z3_ast>;
pub(crate) type Ternary =
    unsafe extern "C" fn(Z3_context, Z3_ast, Z3_ast, Z3_ast) -> Option<Z3_ast>;

static BEFORE_Z3: OnceLock<fn()> = OnceLock::new();

/// Has `prepare` called before each context is made. Many bugs are found without any.
pub fn before_z3(prepare: fn()) {
    BEFORE_Z3.get_or_init(|| prepare);
}

/// The version of the Z3 that was loaded, such as `[5, 4, 1, 0]`.
pub fn z3_version() -> Vec<u32> {
    let text = unsafe { CStr::from_ptr(Z3_get_full_version()) }.to_string_lossy();
    let parts = text.trim_start_matches("Z3").split(|c: char| !c.is_ascii_digit());
    parts.filter_map(|part| part.parse().ok()).collect()
}

pub(crate) struct Context {
    pub(crate) raw: Z3_context,
    /// The resources that Z3 had counted after the last query, and its limit for one.
    counted: u64,
    limit: u32,
}

// SAFETY: Z3 lets any thread use a context, one at a time, which the mutex around it sees to.
unsafe impl Send for Context {}

/// Stops the query that runs in a context, from any thread.
struct Interrupter(Z3_context);

// SAFETY: `Z3_interrupt` is meant to be called while another thread uses the context.
unsafe impl Sync for Interrupter {}

impl Interrupter {
    fn interrupt(&self) {
        unsafe { Z3_interrupt(self.0) }
    }
}

impl Context {
    fn new() -> Context {
        static CONFIGURE: Once = Once::new();
        BEFORE_Z3.get().inspect(|prepare| prepare());
        CONFIGURE.call_once(|| {
            for (name, value) in SETTINGS {
                unsafe { Z3_global_param_set(name.as_ptr(), value.as_ptr()) };
            }
        });
        offer_huge_pages();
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

    /// A solver for any theory, counted as a reference.
    pub(crate) fn solver(&self) -> Z3_solver {
        let solver = unsafe { Z3_mk_simple_solver(self.raw) }.expect("Z3 makes a solver");
        unsafe { Z3_solver_inc_ref(self.raw, solver) };
        solver
    }

    /// Asks a solver of this context, for at most `attempt`. Gives the work that it took too.
    pub(crate) fn check(
        &mut self,
        solver: Z3_solver,
        assumed: &[Z3_ast],
        attempt: Work,
        budget: &Budget,
    ) -> (Z3_lbool, Work) {
        self.set_limit(u32::try_from(attempt * RESOURCES_PER_WORK).unwrap_or(u32::MAX));
        let (raw, interrupter) = (self.raw, Interrupter(self.raw));
        let mut result = budget.interruptible(&|| interrupter.interrupt(), || unsafe {
            Z3_solver_check_assumptions(raw, solver, assumed.len() as c_uint, assumed.as_ptr())
        });
        if budget.is_stopped() {
            // An interrupt that came late stays pending in the context until the next check.
            self.ask_nothing();
            result = Z3_L_UNDEF;
        }
        let before = self.counted;
        self.counted = before.max(self.resources(solver));
        (result, (self.counted - before) / RESOURCES_PER_WORK)
    }

    fn set_limit(&mut self, limit: u32) {
        if std::mem::replace(&mut self.limit, limit) != limit {
            let digits = CString::new(limit.to_string()).expect("digits are not null");
            unsafe { Z3_update_param_value(self.raw, c"rlimit".as_ptr(), digits.as_ptr()) };
        }
    }

    pub(crate) fn ask_nothing(&self) {
        let solver = self.solver();
        unsafe {
            Z3_solver_check(self.raw, solver);
            Z3_solver_dec_ref(self.raw, solver);
        }
    }

    /// What Z3 has counted in the context.
    fn resources(&self, solver: Z3_solver) -> u64 {
        let context = self.raw;
        unsafe {
            let Some(all) = Z3_solver_get_statistics(context, solver) else { return 0 };
            Z3_stats_inc_ref(context, all);
            let key = |place| CStr::from_ptr(Z3_stats_get_key(context, all, place));
            let place = (0..Z3_stats_size(context, all)).rfind(|&at| key(at) == c"rlimit count");
            let count = place.map_or(0, |place| match Z3_stats_is_uint(context, all, place) {
                true => Z3_stats_get_uint_value(context, all, place).into(),
                false => Z3_stats_get_double_value(context, all, place) as u64,
            });
            Z3_stats_dec_ref(context, all);
            count
        }
    }
}

impl Drop for Context {
    fn drop(&mut self) {
        // SAFETY: whatever was made in the context has held it alive until now.
        unsafe { Z3_del_context(self.raw) }
    }
}

/// A new context fills two tables of 8 MB, which takes 4000 page faults, or 8 with huge pages. This
/// puts those in a block and frees it, so that the allocator hands it to Z3 next.
///
/// A huge page may have to be compacted first, or fetched from the host of a virtual machine, which
/// takes back the idle ones. That is slower than small pages are, so a slow one is the last.
fn offer_huge_pages() {
    #[cfg(target_os = "linux")]
    {
        const HUGE_PAGE: usize = 2 << 20;
        let mut block = Vec::<u8>::with_capacity(9 * HUGE_PAGE);
        let start = block.as_mut_ptr().map_addr(|address| address.next_multiple_of(HUGE_PAGE));
        for page in (0..8).map(|place| start.wrapping_add(place * HUGE_PAGE)) {
            let asked = std::time::Instant::now();
            // SAFETY: the page lies in the block, and the advice changes no contents.
            unsafe {
                libc::madvise(page.cast(), HUGE_PAGE, libc::MADV_HUGEPAGE);
                page.write_volatile(0);
            }
            if asked.elapsed() > crate::tuning::SLOW_HUGE_PAGE {
                break;
            }
        }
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
