//! The syntax tree of annotations.

use std::rc::Rc;

use crate::Span;
use crate::cfg::{ArithOp, ClauseKind, CompareOp};

/// A term or a predicate. The parser spells out chained comparisons, and `<==>` and `?:` over
/// quantifiers, so that every quantifier is either asserted or denied, never both.
#[derive(Debug)]
pub(crate) struct Expr {
    pub kind: Kind,
    pub span: Span,
    /// Whether a quantifier, `\valid` or `\separated` occurs in it: it then has no plain value.
    pub is_quantified: bool,
    /// Of the tree, with each use of a definition written out.
    pub depth: usize,
    pub size: usize,
}

pub(crate) type Tree = Rc<Expr>;

#[derive(Debug)]
pub(crate) enum Kind {
    Int(i128),
    Name(String),
    Result,
    Null,
    Not(Tree),
    Deref(Tree),
    Address(Tree),
    Arith(ArithOp, Tree, Tree),
    Compare(CompareOp, Tree, Tree),
    And(Tree, Tree),
    Or(Tree, Tree),
    Implies(Tree, Tree),
    Cond(Tree, Tree, Tree),
    Member(Tree, String),
    Cast(TypeName, Tree),
    At(Tree, Label),
    /// `low .. high`, with both ends.
    Range(Tree, Tree),
    /// `\valid`, or `\valid_read` if nothing `writes`.
    Valid {
        cells: Tree,
        writes: bool,
    },
    Separated(Tree, Tree),
    Quantified(Quantifier, Vec<Binder>, Tree),
    /// `\sum(low, high, \lambda integer k; summand)`
    Sum {
        low: Tree,
        high: Tree,
        index: String,
        summand: Tree,
    },
    Let(String, Tree, Tree),
    Apply(Rc<Definition>, Vec<Label>, Vec<Tree>),
    /// What an `assigns` clause lists, and what it allows if that is not understood.
    Locations(Vec<Tree>),
    Everything,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Quantifier {
    Forall,
    Exists,
}

/// The name of a state, such as `Pre` or a label of C.
#[derive(Clone, Debug)]
pub(crate) struct Label {
    pub name: String,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) struct TypeName {
    /// Such as `unsigned` and `int`, without qualifiers.
    pub words: Vec<String>,
    pub is_pointer: bool,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) struct Binder {
    pub name: String,
    pub ty: TypeName,
    pub span: Span,
}

/// A clause that is checked or assumed.
#[derive(Debug)]
pub(crate) struct Clause {
    pub kind: ClauseKind,
    /// From the keyword to the end of the formula.
    pub span: Span,
    pub formula: Tree,
    pub behavior: Option<Behavior>,
    /// Not after `check`.
    pub is_assumed: bool,
}

/// The case that a clause of a contract is about.
#[derive(Clone, Debug)]
pub(crate) struct Behavior {
    pub name: String,
    pub assumes: Vec<Tree>,
}

/// A `predicate` or a `logic` function.
#[derive(Debug)]
pub(crate) struct Definition {
    pub labels: Vec<Label>,
    pub parameters: Vec<Binder>,
    pub body: Tree,
}

impl Kind {
    pub(crate) fn children(&self) -> Vec<&Tree> {
        use Kind::*;
        match self {
            Int(_) | Name(_) | Result | Null | Everything => vec![],
            Locations(all) => all.iter().collect(),
            Not(a)
            | Deref(a)
            | Address(a)
            | Member(a, _)
            | Cast(_, a)
            | At(a, _)
            | Valid { cells: a, .. } => {
                vec![a]
            }
            Quantified(_, _, body) => vec![body],
            Arith(_, a, b) | Compare(_, a, b) | And(a, b) | Or(a, b) | Implies(a, b) => vec![a, b],
            Range(a, b) | Separated(a, b) | Let(_, a, b) => vec![a, b],
            Cond(a, b, c) | Sum { low: a, high: b, summand: c, .. } => vec![a, b, c],
            Apply(definition, _, arguments) => arguments.iter().chain([&definition.body]).collect(),
        }
    }
}

impl Expr {
    pub(super) fn new(kind: Kind, span: Span) -> Expr {
        let children = kind.children();
        let is_quantified =
            matches!(kind, Kind::Quantified(..) | Kind::Valid { .. } | Kind::Separated(..))
                || children.iter().any(|child| child.is_quantified);
        // Each bound variable becomes a fold, nested in that of the one before.
        let own = if let Kind::Quantified(_, binders, _) = &kind { binders.len() } else { 1 };
        let depth = own + children.iter().map(|child| child.depth).max().unwrap_or(0);
        let size = own + children.iter().map(|child| child.size).sum::<usize>();
        Expr { kind, span, is_quantified, depth, size }
    }

    /// Whether `test` holds of this or of anything in it.
    pub(crate) fn any(&self, test: &mut impl FnMut(&Kind) -> bool) -> bool {
        test(&self.kind) || self.kind.children().into_iter().any(|child| child.any(test))
    }

    pub(crate) fn is_about_memory(&self) -> bool {
        self.any(&mut |kind| matches!(kind, Kind::Valid { .. } | Kind::Separated(..)))
    }

    pub(crate) fn as_name(&self) -> Option<&str> {
        if let Kind::Name(name) = &self.kind { Some(name) } else { None }
    }
}
