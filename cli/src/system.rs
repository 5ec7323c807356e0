//! Signals and memory: the calls to the operating system that the standard library lacks.

use std::alloc::{GlobalAlloc, Layout, System};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};
use std::{env, fs, mem, ptr};

use mimalloc as _;

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

static INTERRUPTED: AtomicBool = AtomicBool::new(false);
static ON_CRASH: OnceLock<LastWords> = OnceLock::new();
static ON_EXHAUSTION: OnceLock<LastWords> = OnceLock::new();

/// A report that is made ahead of the trouble, since nothing can be allocated then.
pub(crate) struct LastWords {
    pub report: Vec<u8>,
    pub status: u8,
}

impl LastWords {
    fn say(&self) -> ! {
        // SAFETY: the buffer is live, and `write` may be called in a signal handler.
        unsafe { libc::write(libc::STDOUT_FILENO, self.report.as_ptr().cast(), self.report.len()) };
        exit(self.status)
    }
}

/// `malloc`, which mimalloc replaces for Z3 too: its start is mostly page faults under the C
/// library's. Huge pages are off, since most of each would stay empty. mimalloc's own interface for
/// Rust would take the slow path of aligned blocks.
/// An allocation too large for the watchdog to see coming ends the run with a report.
struct Allocator;

fn granted(block: *mut u8) -> *mut u8 {
    if block.is_null()
        && let Some(words) = ON_EXHAUSTION.get()
    {
        words.say();
    }
    block
}

// SAFETY: every call goes unchanged to an allocator that keeps the contract.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        granted(unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        granted(unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        granted(unsafe { System.realloc(block, layout, size) })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { System.dealloc(block, layout) }
    }
}

/// The allocator reserves a gigabyte of address space before `main`, which `ulimit -v` counts.
/// Under such a limit, this starts the program again with a small reserve, and has large blocks
/// given back when they are freed.
pub(crate) fn fit_address_limit() {
    const RESERVE: &str = "MIMALLOC_ARENA_RESERVE";
    if memory().headroom.is_some()
        && env::var_os(RESERVE).is_none()
        && let Ok(program) = env::current_exe()
    {
        let settings = [(RESERVE, "32MiB"), ("MIMALLOC_ARENA_MAX_OBJECT_SIZE", "8MiB")];
        _ = Command::new(program).args(env::args_os().skip(1)).envs(settings).exec();
    }
}

/// From now on Ctrl-C and `kill` only make [`interrupted`] true.
pub(crate) fn catch_interrupts() {
    extern "C" fn note(_signal: libc::c_int) {
        interrupt_self();
    }
    handle(&[libc::SIGINT, libc::SIGTERM], note);
}

pub(crate) fn interrupt_self() {
    INTERRUPTED.store(true, Ordering::Relaxed);
}

pub(crate) fn interrupted() -> bool {
    INTERRUPTED.load(Ordering::Relaxed)
}

/// Says what to report after a crash, in Z3 for instance, and when memory runs out.
pub(crate) fn prepare_for_the_worst(crash: LastWords, exhaustion: LastWords) {
    extern "C" fn last_words(_signal: libc::c_int) {
        if let Some(words) = ON_CRASH.get() {
            words.say();
        }
    }
    ON_CRASH.get_or_init(|| crash);
    ON_EXHAUSTION.get_or_init(|| exhaustion);
    handle(&[libc::SIGSEGV, libc::SIGBUS, libc::SIGABRT, libc::SIGILL, libc::SIGFPE], last_words);
}

/// Makes this process stop when its parent ends, even by `kill -9`.
pub(crate) fn follow_parent() {
    // SAFETY: the call takes two plain numbers.
    #[cfg(target_os = "linux")]
    unsafe {
        libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGTERM)
    };
}

fn handle(signals: &[libc::c_int], handler: extern "C" fn(libc::c_int)) {
    // SAFETY: all zeros is a valid `sigaction`, and both handlers are async-signal-safe.
    unsafe {
        let mut action: libc::sigaction = mem::zeroed();
        action.sa_sigaction = handler as libc::sighandler_t;
        action.sa_flags = libc::SA_RESTART | libc::SA_ONSTACK;
        for &signal in signals {
            libc::sigaction(signal, &action, ptr::null_mut());
        }
    }
}

/// Exits at once. Tearing down Z3 takes time, and is unsafe while a search still runs.
pub(crate) fn exit(status: u8) -> ! {
    // SAFETY: all output has been flushed, and `_exit` may be called anywhere.
    unsafe { libc::_exit(status.into()) }
}

/// Asks a child to report what it has and exit.
pub(crate) fn interrupt(child: &Child) {
    // SAFETY: the child has not been waited for, so the id is still its own.
    unsafe { libc::kill(child.id() as libc::pid_t, libc::SIGTERM) };
}

/// The memory of this process, in megabytes.
pub(crate) struct Memory {
    pub resident: usize,
    /// What `ulimit -v` still allows.
    pub headroom: Option<usize>,
}

pub(crate) fn memory() -> Memory {
    // SAFETY: each call only fills in a plain structure, for which all zeros is valid.
    let (page, limit, usage) = unsafe {
        let (mut limit, mut usage): (libc::rlimit, libc::rusage) = mem::zeroed();
        libc::getrlimit(libc::RLIMIT_AS, &mut limit);
        libc::getrusage(libc::RUSAGE_SELF, &mut usage);
        (libc::sysconf(libc::_SC_PAGESIZE) as usize, limit.rlim_cur, usage)
    };
    let statm = fs::read_to_string("/proc/self/statm").unwrap_or_default();
    let mut megabytes = statm.split(' ').flat_map(str::parse).map(|n: usize| (n * page) >> 20);
    let (mapped, resident) = (megabytes.next(), megabytes.next());
    let limit = (limit != libc::RLIM_INFINITY).then_some((limit >> 20) as usize);
    Memory {
        // Without `/proc` this is macOS, which counts the peak in bytes.
        resident: resident.unwrap_or((usage.ru_maxrss >> 20) as usize),
        headroom: limit.zip(mapped).map(|(limit, mapped)| limit.saturating_sub(mapped)),
    }
}
