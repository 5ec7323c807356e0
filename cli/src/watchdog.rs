//! Holds the pipeline to its time and memory, in whichever phase it is, and heeds Ctrl-C.

use std::path::Path;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};
use std::{panic, thread};

use driver::Verdict;

use crate::args::Args;
use crate::pipeline::{Product, Session};
use crate::report::{Limit, Report};
use crate::terminal::ProgressLine;
use crate::{system, z3};

/// Enough for the deepest syntax tree that the reader lets through. Pages are taken only when used.
const STACK_BYTES: usize = 256 << 20;
const POLL_INTERVAL: Duration = Duration::from_millis(10);
/// How long a stopped pipeline may take to report, before we report without it.
const GRACE: Duration = Duration::from_millis(800);
const PROGRESS_DELAY: Duration = Duration::from_secs(1);
/// Under `ulimit -v`, we stop this far short of where an allocation would fail.
const RESERVE_MEGABYTES: usize = 48;

/// The first panic on any thread.
static PANIC: OnceLock<String> = OnceLock::new();

pub(crate) fn supervise(
    file: &Path,
    args: &Args,
    start: Instant,
    work: fn(&Session) -> Product,
) -> Product {
    panic::set_hook(Box::new(|panic| _ = PANIC.set(panic.to_string().replace('\n', " "))));
    z3::load_on_demand();
    let session = Arc::new(Session::new(file, args, start));
    let (sender, receiver) = mpsc::channel();
    let worker = thread::Builder::new().stack_size(STACK_BYTES).spawn({
        let session = Arc::clone(&session);
        // The report is in words by then, so it need not wait for the terms to be freed.
        move || engine::with_own_terms(move || _ = sender.send(work(&session)))
    });
    if worker.is_err() {
        session.stop(Limit::Memory(args.memory.get()));
        return session.abandon().into();
    }

    let mut progress = ProgressLine::default();
    let mut stopped_at = None;
    loop {
        match receiver.recv_timeout(POLL_INTERVAL) {
            Ok(product) => return product,
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => {
                let fault = || Verdict::Fault(PANIC.get().cloned().unwrap_or_default());
                let verdict = z3::failure().cloned().map_or_else(fault, Verdict::Refused);
                return Report::bare(file, verdict).into();
            }
        }
        let elapsed = start.elapsed();
        if let Some(limit) = exceeded(args, elapsed) {
            session.stop(limit);
            stopped_at.get_or_insert(elapsed);
        }
        // A phase that does not heed the stop must not go on to exhaust the machine.
        let runaway = || system::memory().resident > args.memory.get().saturating_mul(5) / 4;
        if stopped_at.is_some_and(|stop| elapsed > stop + GRACE || (elapsed > stop && runaway())) {
            return session.abandon().into();
        }
        if elapsed > PROGRESS_DELAY && args.worker.is_none() && !args.explain {
            let (seconds, done) = (elapsed.as_secs(), session.journal.progress());
            progress.show(&format!("{seconds} s: {done}; Ctrl-C shows what is known"));
        }
    }
}

fn exceeded(args: &Args, elapsed: Duration) -> Option<Limit> {
    let memory = system::memory();
    let cramped = memory.headroom.is_some_and(|left| left < RESERVE_MEGABYTES);
    if system::interrupted() {
        Some(Limit::Interrupt)
    } else if memory.resident > args.memory.get() || cramped {
        Some(Limit::Memory(args.memory.get()))
    } else {
        (elapsed >= args.timeout).then_some(Limit::Time(args.timeout))
    }
}
