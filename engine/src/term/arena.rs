//! Where terms live: in an arena that belongs to one verification and is freed with it.
//!
//! Each thread has a current arena, which the threads of a race share. A handle is followed only
//! while its own arena is the current one, so a term that outlives its arena panics if it is used.

use super::{Interned, Term};
use num_bigint::BigInt;
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::cell::{Cell, RefCell};
use std::hash::{BuildHasher, Hash};
use std::ptr::NonNull;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, LazyLock, Mutex, OnceLock, PoisonError};

/// Runs one verification, and then frees its terms. Whatever it returns must hold none of them.
/// Terms that are made outside any such call last as long as the process.
pub fn with_own_terms<T: 'static>(verification: impl FnOnce() -> T + 'static) -> T {
    static NEXT_ID: AtomicU64 = AtomicU64::new(1);
    Arc::new(Arena { id: NEXT_ID.fetch_add(1, Relaxed), ..Arena::default() }).enter(verification)
}

#[derive(Default)]
pub(crate) struct Arena {
    id: u64,
    pub(super) terms: Table<Interned>,
    pub(super) numbers: Table<BigInt>,
    pub(super) truths: OnceLock<[Term; 2]>,
}

static LASTING: LazyLock<Arc<Arena>> = LazyLock::new(Arc::default);

thread_local! {
    static CURRENT: RefCell<Arc<Arena>> = RefCell::new(LASTING.clone());
    /// The `id` of `CURRENT`, where it is quickest to read.
    static CURRENT_ID: Cell<u64> = const { Cell::new(0) };
}

impl Arena {
    pub(crate) fn with_current<T>(work: impl FnOnce(&Arc<Arena>) -> T) -> T {
        CURRENT.with_borrow(work)
    }

    /// Makes this the thread's current arena for the time of `work`.
    pub(crate) fn enter<T>(self: &Arc<Arena>, work: impl FnOnce() -> T) -> T {
        struct Restore(Arc<Arena>);
        impl Drop for Restore {
            fn drop(&mut self) {
                switch_to(&self.0);
            }
        }
        fn switch_to(arena: &Arc<Arena>) -> Arc<Arena> {
            CURRENT_ID.set(arena.id);
            CURRENT.replace(arena.clone())
        }
        let _restore = Restore(switch_to(self));
        work()
    }
}

/// Values by their hashes. An entry never changes, moves or leaves.
pub(super) struct Table<T>(Mutex<FxHashMap<u64, Arc<T>>>);

impl<T> Default for Table<T> {
    fn default() -> Table<T> {
        Table(Mutex::default())
    }
}

impl<T> Table<T> {
    /// The one entry with this key, in a table of the current arena. For a new one, `make` is given
    /// a hash that no other entry has.
    pub(super) fn intern<K: Hash + Eq>(
        &self,
        key: K,
        key_of: impl Fn(&T) -> &K,
        make: impl FnOnce(K, u64) -> T,
    ) -> Handle<T> {
        let handle = |entry: &T| Handle { target: entry.into(), arena: CURRENT_ID.get() };
        let mut hash = FxBuildHasher.hash_one(&key);
        let mut entries = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        while let Some(entry) = entries.get(&hash) {
            if *key_of(entry) == key {
                return handle(entry);
            }
            hash = hash.wrapping_add(1);
        }
        handle(entries.entry(hash).or_insert_with(|| Arc::new(make(key, hash))))
    }
}

/// An entry of a table, which equals no other.
pub(super) struct Handle<T> {
    target: NonNull<T>,
    arena: u64,
}

// SAFETY: a handle gives nothing but shared references to its target.
unsafe impl<T: Sync> Send for Handle<T> {}
unsafe impl<T: Sync> Sync for Handle<T> {}

impl<T> Handle<T> {
    #[inline]
    pub(super) fn get(&self) -> &T {
        assert!(self.arena == CURRENT_ID.get(), "a term is used outside its verification");
        // SAFETY: ids are never reused, so the entry's arena is the current one, which this thread
        // keeps alive. The reference borrows the handle, and `with_own_terms` lets no borrow in or
        // out. Only a handle that is leaked on purpose could lend one for longer.
        unsafe { self.target.as_ref() }
    }
}

impl<T> Clone for Handle<T> {
    fn clone(&self) -> Handle<T> {
        *self
    }
}

impl<T> Copy for Handle<T> {}

impl<T> PartialEq for Handle<T> {
    fn eq(&self, other: &Handle<T>) -> bool {
        (self.target, self.arena) == (other.target, other.arena)
    }
}

impl<T> Eq for Handle<T> {}
