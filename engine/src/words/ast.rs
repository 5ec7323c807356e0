//! Z3's terms about bits, in a context that the thread's other solvers use too.

use crate::budget::Budget;
use crate::contexts::{Binary, SharedContext, Ternary};
use std::cell::{OnceCell, RefCell};
use z3_sys::*;

type Nullary = unsafe extern "C" fn(Z3_context) -> Option<Z3_ast>;
type Unary = unsafe extern "C" fn(Z3_context, Z3_ast) -> Option<Z3_ast>;

/// Where a thread makes its terms. The context is not asked for until there is one.
struct Workplace {
    budget: Budget,
    context: OnceCell<SharedContext>,
}

thread_local!(static WORKPLACE: RefCell<Option<Workplace>> = const { RefCell::new(None) });

/// Lets `work` make terms. None can be carried in or out, since they are not `Send`.
pub(super) fn with_context<T: Send>(budget: &Budget, work: impl FnOnce() -> T + Send) -> T {
    struct Restore(Option<Workplace>);
    impl Drop for Restore {
        fn drop(&mut self) {
            WORKPLACE.set(self.0.take());
        }
    }
    let own = Workplace { budget: budget.clone(), context: OnceCell::new() };
    let _restore = Restore(WORKPLACE.replace(Some(own)));
    work()
}

fn current() -> SharedContext {
    WORKPLACE.with_borrow(|own| {
        let Workplace { budget, context } = own.as_ref().expect("words are made within a budget");
        context.get_or_init(|| budget.contexts().get()).clone()
    })
}

/// A formula, a bit-vector, a floating-point number or a rounding mode.
pub(super) struct Ast {
    pub(super) raw: Z3_ast,
    pub(super) context: SharedContext,
}

impl Ast {
    /// What `build` returns. Its operands must be alive, and of the sorts that it needs.
    pub(super) fn make(build: impl FnOnce(Z3_context) -> Option<Z3_ast>) -> Ast {
        Ast::within(current(), build)
    }

    fn within(context: SharedContext, build: impl FnOnce(Z3_context) -> Option<Z3_ast>) -> Ast {
        let lock = context.lock();
        let raw = build(lock.raw).expect("words are well sorted");
        unsafe { Z3_inc_ref(lock.raw, raw) };
        drop(lock);
        Ast { raw, context }
    }

    pub(super) fn nullary(make: Nullary) -> Ast {
        Ast::make(|context| unsafe { make(context) })
    }

    pub(super) fn unary(&self, make: Unary) -> Ast {
        Ast::make(|context| unsafe { make(context, self.raw) })
    }

    pub(super) fn binary(&self, make: Binary, other: &Ast) -> Ast {
        Ast::make(|context| unsafe { make(context, self.raw, other.raw) })
    }

    pub(super) fn ternary(&self, make: Ternary, a: &Ast, b: &Ast) -> Ast {
        Ast::make(|context| unsafe { make(context, self.raw, a.raw, b.raw) })
    }

    pub(super) fn unknown(width: u32) -> Ast {
        Ast::make(|context| unsafe {
            Z3_mk_fresh_const(context, c"word".as_ptr(), Z3_mk_bv_sort(context, width)?)
        })
    }

    /// The lowest `width` bits of `value`.
    pub(super) fn number(value: u64, width: u32) -> Ast {
        Ast::make(|context| unsafe {
            Z3_mk_unsigned_int64(context, value, Z3_mk_bv_sort(context, width)?)
        })
    }

    pub(super) fn extract(&self, high: u32, low: u32) -> Ast {
        Ast::make(|context| unsafe { Z3_mk_extract(context, high, low, self.raw) })
    }

    pub(super) fn resized(&self, is_signed: bool, width: u32) -> Ast {
        let extend = if is_signed { Z3_mk_sign_ext } else { Z3_mk_zero_ext };
        match width.checked_sub(self.width()) {
            Some(0) => self.clone(),
            Some(more) => Ast::make(|context| unsafe { extend(context, more, self.raw) }),
            None => self.extract(width - 1, 0),
        }
    }

    pub(super) fn width(&self) -> u32 {
        width(self.context.lock().raw, self.raw).expect("this is a bit-vector")
    }
}

/// That of a bit-vector.
pub(super) fn width(context: Z3_context, ast: Z3_ast) -> Option<u32> {
    let sort = unsafe { Z3_get_sort(context, ast) }?;
    unsafe {
        (Z3_get_sort_kind(context, sort) == SortKind::Bv)
            .then(|| Z3_get_bv_sort_size(context, sort))
    }
}

impl Clone for Ast {
    fn clone(&self) -> Ast {
        Ast::within(self.context.clone(), |_| Some(self.raw))
    }
}

/// Z3 makes each term once.
impl PartialEq for Ast {
    fn eq(&self, other: &Ast) -> bool {
        self.raw == other.raw
    }
}

impl Drop for Ast {
    fn drop(&mut self) {
        let context = self.context.lock();
        unsafe { Z3_dec_ref(context.raw, self.raw) }
    }
}
