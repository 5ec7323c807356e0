//! Z3's library, which we load ourselves in order to say what to do if it is missing. Left to the
//! system's loader, the program would not even start.

use std::panic;
use std::sync::OnceLock;

use frontend::Diagnostic;

/// The oldest Z3 that has every function we call.
const OLDEST: &[u32] = &[4, 13, 3];

static LOADED: OnceLock<Result<String, Diagnostic>> = OnceLock::new();

/// Has Z3 loaded when the engine first needs it. If that fails, the thread unwinds.
pub(crate) fn load_on_demand() {
    engine::before_z3(|| {
        if load().is_err() {
            panic::resume_unwind(Box::new(()));
        }
    });
}

/// Why Z3 was not loaded, if that has been tried.
pub(crate) fn failure() -> Option<&'static Diagnostic> {
    LOADED.get()?.as_ref().err()
}

/// The version of Z3. Nothing may call into it unless this has succeeded.
pub(crate) fn load() -> &'static Result<String, Diagnostic> {
    LOADED.get_or_init(|| {
        #[cfg(z3_stubs)]
        stubs::bind().map_err(|why| {
            Diagnostic::new("Z3 cannot be loaded").note(why).note(format!(
                "it belongs in `{}`, or in `../lib/verify` beside this program; install verify \
                 again, or name its folder in LD_LIBRARY_PATH",
                env!("Z3_HOME")
            ))
        })?;
        let version = engine::z3_version();
        if version.as_slice() < OLDEST {
            return Err(Diagnostic::new(format!("Z3 {} is too old", dotted(&version)))
                .note(format!("it takes {} or later; check LD_LIBRARY_PATH", dotted(OLDEST))));
        }
        Ok(dotted(&version))
    })
}

fn dotted(version: &[u32]) -> String {
    version.iter().map(u32::to_string).collect::<Vec<_>>().join(".")
}

/// The build script defines each function of Z3 as a jump through a table, which is filled in here.
#[cfg(z3_stubs)]
mod stubs {
    use std::ffi::{CStr, c_void};
    use std::sync::atomic::{AtomicPtr, Ordering};

    // `LIBRARY`, the names in `FUNCTIONS`, and the jumps through `TABLE`.
    include!(concat!(env!("OUT_DIR"), "/stubs.rs"));

    static TABLE: [AtomicPtr<c_void>; FUNCTIONS.len()] =
        [const { AtomicPtr::new(std::ptr::null_mut()) }; FUNCTIONS.len()];

    /// Looks where the system's loader would have, and gives its complaint if that fails.
    pub(super) fn bind() -> Result<(), String> {
        // SAFETY: the names end in a null character, and `dlerror` has a message after a failure.
        unsafe {
            let library = libc::dlopen(LIBRARY.as_ptr(), libc::RTLD_LAZY);
            if library.is_null() {
                return Err(CStr::from_ptr(libc::dlerror()).to_string_lossy().into());
            }
            for (slot, name) in TABLE.iter().zip(FUNCTIONS) {
                slot.store(libc::dlsym(library, name.as_ptr()), Ordering::Release);
            }
        }
        Ok(())
    }
}
