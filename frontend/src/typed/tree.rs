//! Typed expressions and statements. Names are resolved, and every conversion, read and jump is
//! written out.

use super::ids::{BlockId, FunctionId, InstantId, LabelId, ObjectId};
use super::specification::{Assigns, Clause, Contract};
use super::types::{Length, Type};
use crate::Span;
use crate::cfg::{ArithOp, BindingId, CompareOp, FoldOp, InputKind, IntType};

/// An expression that denotes an object, or a part of one.
#[derive(Clone)]
pub(crate) struct Lvalue {
    pub kind: LvalueKind,
    pub ty: Type,
    pub span: Span,
}

#[derive(Clone)]
pub(crate) enum LvalueKind {
    Object(ObjectId),
    /// A compound literal, which the statements initialise.
    Literal(Vec<Statement>, ObjectId),
    /// What holds the value of a struct, as in `f().x`.
    Holder(Box<Expr>),
    Deref(Box<Expr>),
    Field(Box<Lvalue>, usize),
    Index(Box<Lvalue>, Box<Expr>),
}

/// An expression that has a value, unless it is `void`.
#[derive(Clone)]
pub(crate) struct Expr {
    pub kind: Kind,
    pub ty: Type,
    pub span: Span,
    /// Whether evaluating it changes nothing and draws no input.
    pub is_pure: bool,
}

#[derive(Clone)]
pub(crate) enum Kind {
    Int(i128),
    /// The ordinal of a number, unless its type is not modelled.
    Float(Option<i128>),
    /// A number of bytes.
    Size(Length),
    /// The address of a function.
    Function(FunctionId),
    Load(Lvalue),
    Address(Lvalue),
    /// To the type of this expression. Conditions are converted to `_Bool`.
    Convert(Box<Expr>),
    /// Numbers have the type of the result, but for a shift count. A pointer comes first.
    Arith(ArithOp, Box<Expr>, Box<Expr>),
    Complement(Box<Expr>),
    /// Of two numbers of one type, or of two pointers.
    Compare(CompareOp, Box<Expr>, Box<Expr>),
    Not(Box<Expr>),
    And(Box<Expr>, Box<Expr>),
    Or(Box<Expr>, Box<Expr>),
    Cond(Box<Expr>, Box<Expr>, Box<Expr>),
    Assign(Lvalue, Box<Expr>),
    Update(Box<Update>),
    /// Through a pointer, which is a [`Kind::Function`] in a direct call.
    Call(Box<Expr>, Vec<Expr>),
    /// The value of the expression once the statements have run, as with a comma.
    After(Vec<Statement>, Box<Expr>),
    Quantified(Box<Quantified>),
}

/// Whether a condition holds for all values of a variable, or for some.
#[derive(Clone)]
pub(crate) struct Quantified {
    pub op: FoldOp,
    pub variable: ObjectId,
    pub ty: IntType,
    pub body: Expr,
}

/// `target op= operand`, which is also what `++` and `--` are.
#[derive(Clone)]
pub(crate) struct Update {
    pub target: Lvalue,
    pub op: ArithOp,
    /// The type of the operation.
    pub at: Type,
    pub operand: Expr,
    /// Whether the expression has the value from before.
    pub is_postfix: bool,
}

#[derive(Clone)]
pub(crate) enum Statement {
    Effect(Expr),
    /// Gives a part of an object its first value, and is not checked.
    Initialise(Lvalue, Expr),
    Zero(Lvalue),
    Arbitrary(ObjectId, InputKind),
    /// Sets the object that holds the length of an array.
    Length {
        object: ObjectId,
        value: Expr,
        must_be_positive: bool,
    },
    Block(BlockId, Vec<Statement>, Span),
    If(Expr, Vec<Statement>, Vec<Statement>),
    Loop(Box<Loop>),
    /// Jumps to the first case that has the value, or else to the label.
    Switch(Expr, Vec<Case>, LabelId),
    Label(LabelId),
    /// Also what `break` and `continue` are.
    Goto(LabelId, Span),
    Return(Option<Expr>, Span),
    Assert(Clause),
    /// Makes the present an instant that formulas can look back to.
    Remember(InstantId, Span),
    Contracted(Box<Contract>, Vec<Statement>, Span),
    /// Lets a static object change in any way, or else what a pointer leads to.
    Disturb(ObjectId),
    /// A construct without a model, and its name.
    Unmodelled(&'static str, Span),
}

/// `for`, `while` or `do`.
#[derive(Clone)]
pub(crate) struct Loop {
    pub header: Span,
    pub scope: Option<BindingId>,
    /// `None` in a file without annotations.
    pub annotations: Option<LoopAnnotations>,
    pub test_before: Option<Expr>,
    /// With the step of a `for`.
    pub body: Vec<Statement>,
    pub test_after: Option<Expr>,
}

#[derive(Clone)]
pub(crate) struct LoopAnnotations {
    /// What formulas call `LoopEntry` and `LoopCurrent`.
    pub entry: InstantId,
    pub turn: InstantId,
    pub invariants: Vec<Clause>,
    pub assigns: Vec<Assigns>,
    /// What the variants claim at the end of a turn.
    pub variants: Vec<Clause>,
}

#[derive(Clone)]
pub(crate) struct Case {
    pub values: std::ops::RangeInclusive<i128>,
    pub label: LabelId,
    pub span: Span,
}

/// A place that is jumped to.
#[derive(Clone, Copy, Default)]
pub(crate) struct Label {
    pub span: Span,
    pub block: Option<BlockId>,
    pub scope: Option<BindingId>,
    /// Whether a later `goto` jumps back to it.
    pub is_loop: bool,
    /// What formulas know it as.
    pub instant: Option<InstantId>,
}

impl Lvalue {
    pub(crate) fn is_pure(&self) -> bool {
        match &self.kind {
            LvalueKind::Object(_) => true,
            LvalueKind::Literal(..) => false,
            LvalueKind::Holder(value) | LvalueKind::Deref(value) => value.is_pure,
            LvalueKind::Field(record, _) => record.is_pure(),
            LvalueKind::Index(array, index) => array.is_pure() && index.is_pure,
        }
    }

    /// The object that it plainly is, or is a part of.
    pub(crate) fn object(&self) -> Option<ObjectId> {
        match &self.kind {
            LvalueKind::Object(object) | LvalueKind::Literal(_, object) => Some(*object),
            LvalueKind::Field(whole, _) | LvalueKind::Index(whole, _) => whole.object(),
            LvalueKind::Holder(_) | LvalueKind::Deref(_) => None,
        }
    }

    pub(crate) fn field(self, position: usize, ty: Type) -> Lvalue {
        Lvalue { ty, span: self.span, kind: LvalueKind::Field(self.into(), position) }
    }

    pub(crate) fn index(self, index: Expr, ty: Type) -> Lvalue {
        Lvalue { ty, span: self.span, kind: LvalueKind::Index(self.into(), index.into()) }
    }

    /// Lists the variables that are named in it, if it is pure, until there are `most`.
    pub(crate) fn variables(&self, most: usize, found: &mut Vec<ObjectId>) {
        match &self.kind {
            LvalueKind::Object(object) if found.len() < most && !found.contains(object) => {
                found.push(*object);
            }
            LvalueKind::Object(_) | LvalueKind::Literal(..) => {}
            LvalueKind::Holder(value) | LvalueKind::Deref(value) => value.variables(most, found),
            LvalueKind::Field(record, _) => record.variables(most, found),
            LvalueKind::Index(array, index) => {
                array.variables(most, found);
                index.variables(most, found);
            }
        }
    }
}

impl Expr {
    pub(crate) fn new(kind: Kind, ty: Type, span: Span) -> Expr {
        let is_pure = match &kind {
            Kind::Assign(..) | Kind::Update(_) | Kind::Call(..) | Kind::After(..) => false,
            Kind::Load(place) | Kind::Address(place) => place.is_pure(),
            _ => kind.operands().all(|operand| operand.is_pure),
        };
        Expr { kind, ty, span, is_pure }
    }

    pub(crate) fn int(value: i128, span: Span) -> Expr {
        Expr::new(Kind::Int(value), Type::INT, span)
    }

    /// The same value, once the statements have run.
    pub(crate) fn after(self, first: Vec<Statement>, span: Span) -> Expr {
        let ty = self.ty.clone();
        if first.is_empty() { self } else { Expr::new(Kind::After(first, self.into()), ty, span) }
    }

    /// What it is before any conversion.
    pub(crate) fn unconverted(&self) -> &Expr {
        if let Kind::Convert(inner) = &self.kind { inner.unconverted() } else { self }
    }

    /// As [`Lvalue::variables`].
    pub(crate) fn variables(&self, most: usize, found: &mut Vec<ObjectId>) {
        match &self.kind {
            _ if found.len() == most => {}
            Kind::Load(place) | Kind::Address(place) => place.variables(most, found),
            kind => kind.operands().for_each(|operand| operand.variables(most, found)),
        }
    }
}

impl Kind {
    /// The operands of an operator that has no effect itself.
    fn operands(&self) -> impl Iterator<Item = &Expr> {
        let operands = match self {
            Kind::Convert(a) | Kind::Complement(a) | Kind::Not(a) => [Some(a), None, None],
            Kind::Arith(_, a, b) | Kind::Compare(_, a, b) | Kind::And(a, b) | Kind::Or(a, b) => {
                [Some(a), Some(b), None]
            }
            Kind::Cond(a, b, c) => [Some(a), Some(b), Some(c)],
            _ => [None; 3],
        };
        operands.into_iter().flatten().map(|operand| &**operand)
    }
}
