//! Signals and memory: the calls to the operating system that the standard library lacks.

use std::os::unix::process::CommandExt;
use std::process::{Child, Command};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};
use std::{env, fs, mem, ptr};

/// It serves Z3 too, whose start is mostly page faults under the system's allocator.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

static INTERRUPTED: AtomicBool = AtomicBool::new(false);
static LAST_WORDS: OnceLock<(Vec<u8>, u8)> = OnceLock::new();

/// The allocator reserves a gigabyte of address space before `main`, which `ulimit -v` counts.
/// Under such a limit, this starts the program again with a small reserve.
pub(crate) fn fit_address_limit() {
    const RESERVE: &str = "MIMALLOC_ARENA_RESERVE";
    if memory().headroom.is_some()
        && env::var_os(RESERVE).is_none()
        && let Ok(program) = env::current_exe()
    {
        _ = Command::new(program).args(env::args_os().skip(1)).env(RESERVE, "32MiB").exec();
    }
}

/// From now on Ctrl-C and `kill` only make [`interrupted`] true.
pub(crate) fn catch_interrupts() {
    extern "C" fn note(_signal: libc::c_int) {
        INTERRUPTED.store(true, Ordering::Relaxed);
    }
    handle(&[libc::SIGINT, libc::SIGTERM], note);
}

pub(crate) fn interrupted() -> bool {
    INTERRUPTED.load(Ordering::Relaxed)
}

/// Makes a crash, in Z3 for instance, print `report` and exit with `status`.
pub(crate) fn catch_crashes(report: Vec<u8>, status: u8) {
    extern "C" fn last_words(_signal: libc::c_int) {
        if let Some((report, status)) = LAST_WORDS.get() {
            // SAFETY: the buffer is never freed, and `write` may be called in a signal handler.
            unsafe { libc::write(libc::STDOUT_FILENO, report.as_ptr().cast(), report.len()) };
            exit(*status);
        }
    }
    LAST_WORDS.get_or_init(|| (report, status));
    handle(&[libc::SIGSEGV, libc::SIGBUS, libc::SIGABRT, libc::SIGILL, libc::SIGFPE], last_words);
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
