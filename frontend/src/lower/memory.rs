//! The functions that allocate, free, fill, copy and compare memory.

use super::builtins::Builtin;
use super::call::CallSite;
use super::operators::as_pointer;
use super::{Lowerer, Value};
use crate::cfg::IntType;
use crate::ir::{Label, Op, Place, Pointer, Storage, Term, Type};
use crate::{Result, Span};

impl Lowerer<'_> {
    pub(super) fn memory_function(&mut self, builtin: Builtin, call: &CallSite) -> Result<Value> {
        let span = call.span;
        let size_t = self.types().size_t();
        let result = match builtin {
            Builtin::Malloc | Builtin::Alloca => {
                let [bytes] = self.exactly(call)?;
                let bytes = self.integer_argument(bytes, size_t, span)?;
                self.allocate(builtin, bytes, None, span)
            }
            Builtin::Calloc => {
                let [count, size] = self.exactly(call)?;
                let count = self.integer_argument(count, size_t, span)?;
                let size = self.integer_argument(size, size_t, span)?;
                self.allocate(builtin, count.times(size), None, span)
            }
            Builtin::Realloc => {
                let [old, bytes] = self.exactly(call)?;
                let bytes = self.integer_argument(bytes, size_t, span)?;
                return self.reallocate(old, bytes, span);
            }
            Builtin::Free => {
                let [block] = self.exactly(call)?;
                self.emit(Op::Free(self.pointer_argument(&block, span)?), span);
                return Ok(Value::Void);
            }
            _ => {
                let [first, second, bytes] = self.exactly(call)?;
                let bytes = self.integer_argument(bytes, size_t, span)?;
                let first = self.pin(first, span);
                let to = self.pointer_argument(&first, span)?;
                if builtin == Builtin::Memset {
                    let value = self.integer_argument(second, IntType::Unsigned(8), span)?;
                    self.emit(Op::SetBytes { to: to.clone(), value, bytes }, span);
                    return Ok(Value::Pointer(to, Type::Void.into()));
                }
                let from = self.pointer_argument(&second, span)?;
                if builtin == Builtin::Memcmp {
                    let result = self.temporary(Type::INT, span);
                    self.emit(Op::CompareBytes { result, left: to, right: from, bytes }, span);
                    return Ok(self.contents(Place::Object(result), &Type::INT));
                }
                self.emit(Op::MoveBytes { to: to.clone(), from, bytes }, span);
                to
            }
        };
        Ok(Value::Pointer(result, Type::Void.into()))
    }

    fn allocate(
        &mut self,
        allocator: Builtin,
        bytes: Term,
        replaced: Option<Place>,
        span: Span,
    ) -> Pointer {
        let outermost = self.frame.scopes.first().map(|scope| scope.block);
        let storage = match outermost {
            Some(block) if allocator == Builtin::Alloca => Storage::Stack(block),
            _ => Storage::Heap,
        };
        let object = self.object(Label::Temporary, Type::Void, storage, span);
        if storage != Storage::Heap {
            self.frame.allocations.push(object);
            self.frame.has_shared_locals = true;
        }
        self.assume_globally("that allocation succeeds".into());
        self.emit(
            Op::Allocate { object, bytes, zeroed: allocator == Builtin::Calloc, replaced },
            span,
        );
        Pointer::Block(object)
    }

    fn reallocate(&mut self, old: Value, bytes: Term, span: Span) -> Result<Value> {
        let old = self.pointer_argument(&old, span)?;
        let (is_null, is_block) = self.fork(old.is_null(), span);
        self.at = is_null;
        let replaced = match &old {
            Pointer::Load(place) => Some(place.clone()),
            _ => None,
        };
        let fresh = self.allocate(Builtin::Malloc, bytes.clone(), replaced, span);
        let after_fresh = std::mem::replace(&mut self.at, is_block);
        // The new pointer is taken first, since the old may be stored in the block itself.
        let resized = Value::Pointer(Pointer::Resized(old.clone().into()), Type::Void.into());
        let resized = self.snapshot(resized, span);
        self.emit(Op::Resize(old, bytes), span);
        let fresh = Value::Pointer(fresh, Type::Void.into());
        self.merge(vec![(after_fresh, fresh), (self.at, resized)], &Type::Void.pointer(), span)
    }

    fn integer_argument(&mut self, value: Value, ty: IntType, span: Span) -> Result<Term> {
        match self.convert(value, &Type::Int(ty), span)? {
            Value::Int(term, _) => Ok(term),
            other => self.expected("an integer", &other, span),
        }
    }

    fn pointer_argument(&self, value: &Value, span: Span) -> Result<Pointer> {
        as_pointer(value).map_or_else(|| self.expected("a pointer", value, span), Ok)
    }
}
