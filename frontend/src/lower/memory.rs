//! The functions that allocate, free, fill, copy and compare memory.

use super::Lowerer;
use crate::cfg::IntType;
use crate::graph::Op;
use crate::typed::{
    Builtin, FunctionId, Naming, Object, Place, Pointer, Storage, Term, Type, Value,
};
use crate::{Result, Span, refuse};

impl Lowerer<'_> {
    pub(super) fn memory_function(
        &mut self,
        builtin: Builtin,
        function: FunctionId,
        arguments: Vec<Value>,
        span: Span,
    ) -> Result<Value> {
        let result = match builtin {
            Builtin::Malloc | Builtin::Alloca => {
                let [bytes] = self.exactly(function, arguments, span)?;
                let bytes = self.size_argument(bytes, span)?;
                self.allocate(builtin, bytes, None, span)
            }
            Builtin::Calloc => {
                let [count, size] = self.exactly(function, arguments, span)?;
                let bytes = self.size_argument(count, span)?.times(self.size_argument(size, span)?);
                self.allocate(builtin, bytes, None, span)
            }
            Builtin::Realloc => {
                let [old, bytes] = self.exactly(function, arguments, span)?;
                let bytes = self.size_argument(bytes, span)?;
                return self.reallocate(old, bytes, span);
            }
            Builtin::Free => {
                let [block] = self.exactly(function, arguments, span)?;
                self.emit(Op::Free(self.pointer_argument(&block, span)?), span);
                return Ok(Value::Void);
            }
            _ => {
                let [first, second, bytes] = self.exactly(function, arguments, span)?;
                let bytes = self.size_argument(bytes, span)?;
                let first = self.pin(first, span);
                let to = self.pointer_argument(&first, span)?;
                if builtin == Builtin::Memset {
                    let value =
                        self.integer_argument(second, &Type::Int(IntType::Unsigned(8)), span)?;
                    self.emit(Op::SetBytes { to: to.clone(), value, bytes }, span);
                    return Ok(Value::Pointer(to, Type::Void.into()));
                }
                let from = self.pointer_argument(&second, span)?;
                if builtin == Builtin::Memcmp {
                    let result = self.temporary(Type::INT, span);
                    self.emit(Op::CompareBytes { result, left: to, right: from, bytes }, span);
                    return Ok(self.contents(result));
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
        let storage = match self.symbols.enclosing(Some(self.block)).last() {
            Some(outermost) if allocator == Builtin::Alloca => Storage::Stack(outermost),
            _ => Storage::Heap,
        };
        let object =
            self.symbols.objects.push(Object::new(Naming::Temporary, Type::Void, storage, span));
        self.take_for_granted("that allocation succeeds", span);
        let zeroed = allocator == Builtin::Calloc;
        self.emit(Op::Allocate { object, bytes, zeroed, replaced }, span);
        Pointer::Block(object)
    }

    fn reallocate(&mut self, old: Value, bytes: Term, span: Span) -> Result<Value> {
        let old = self.pointer_argument(&old, span)?;
        let is_block = self.fork(old.is_null(), span);
        let replaced = if let Pointer::Load(place) = &old { Some(place.clone()) } else { None };
        let fresh = self.allocate(Builtin::Malloc, bytes.clone(), replaced, span);
        let after_fresh = std::mem::replace(&mut self.at, is_block);
        // The new pointer is taken first, since the old may be stored in the block itself.
        let resized = Value::Pointer(Pointer::Resized(old.clone().into()), Type::Void.into());
        let resized = self.snapshot(resized, span);
        self.emit(Op::Resize(old, bytes), span);
        let fresh = Value::Pointer(fresh, Type::Void.into());
        self.merge(vec![(after_fresh, fresh), (self.at, resized)], &Type::Void.pointer(), span)
    }

    pub(super) fn size_argument(&mut self, value: Value, span: Span) -> Result<Term> {
        self.integer_argument(value, &Type::Int(self.symbols.types.size_t()), span)
    }

    pub(super) fn pointer_argument(&self, value: &Value, span: Span) -> Result<Pointer> {
        let ty = || self.symbols.types.spell(&value.ty());
        value
            .pointer()
            .map_or_else(|| refuse(span, format!("expected a pointer, but this is `{}`", ty())), Ok)
    }
}
