//! The syntax tree of annotations.

use std::rc::Rc;

use crate::cfg::{ArithOp, ClauseKind, CompareOp};
use crate::{Diagnostic, Span};

/// A term or a predicate. The parser spells out chained comparisons, and `<==>` and `?:` over
/// quantifiers, so that every quantifier is either asserted or denied, never both.
#[derive(Debug)]
pub(crate) struct Expr {
    pub kind: Kind,
    pub span: Span,
    /// Whether a quantifier, `\valid` or `\separated` occurs in it: it then has no plain value.
    pub is_quantified: bool,
    pub is_about_memory: bool,
    /// Of the tree, with each use of a definition written out.
    pub depth: usize,
    pub size: usize,
}

pub(crate) type Tree = Rc<Expr>;

#[derive(Debug)]
pub(crate) enum Kind {
    Int(i128),
    Real(f64),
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
    Iff(Tree, Tree),
    Cond(Tree, Tree, Tree),
    Member(Tree, String),
    Cast(TypeName, Tree),
    At(Tree, Label),
    /// `low .. high`, with both ends.
    Range(Tree, Tree),
    /// An end of a range that is left out.
    Open,
    /// `{a, b}` or `\union(a, b)`, and what an `assigns` clause lists. No member is a set itself.
    Set(Vec<Tree>),
    SizeOf(TypeName),
    /// `\valid`, or `\valid_read` if nothing `writes`.
    Valid {
        cells: Tree,
        writes: bool,
    },
    Separated(Tree, Tree),
    Quantified(Quantifier, Vec<Binder>, Tree),
    /// `\sum(low, high, \lambda integer k; summand)` and the like.
    Aggregate {
        op: Aggregate,
        low: Tree,
        high: Tree,
        index: String,
        summand: Tree,
    },
    Let(String, Tree, Tree),
    Apply(Call),
    /// What has no meaning here. It matters only to a function whose clauses get to it.
    Refused(Diagnostic),
}

/// A use of a definition. Which one is meant depends on the types of the arguments.
#[derive(Debug)]
pub(crate) struct Call {
    pub name: String,
    pub labels: Vec<Label>,
    pub arguments: Vec<Tree>,
    /// The bodies of the earlier definitions that could be meant.
    pub bodies: Vec<Tree>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Aggregate {
    Sum,
    Product,
    Min,
    Max,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Quantifier {
    Forall,
    Exists,
}

/// The name of a state, such as `Pre` or a label of C, or else of a behavior.
#[derive(Clone, Debug)]
pub(crate) struct Label {
    pub name: String,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) struct TypeName {
    /// Such as `unsigned` and `int`, without qualifiers.
    pub words: Vec<String>,
    pub stars: usize,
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
    /// The behaviors of its function that a clause in the body is restricted to, by `for`.
    pub only_for: Vec<Label>,
    /// Not after `check`.
    pub is_assumed: bool,
    /// Not after `admit`.
    pub is_checked: bool,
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
    pub name: String,
    pub labels: Vec<Label>,
    pub parameters: Vec<Binder>,
    pub body: Body,
}

#[derive(Debug)]
pub(crate) enum Body {
    Formula(Tree),
    /// Only axioms say what it is. These are the locations after `reads`.
    Declared(Vec<Tree>),
    /// The least predicate of which the cases are true.
    Inductive(Vec<Proposition>),
    /// Even its parameters could not be read.
    Unreadable(Diagnostic),
}

/// An axiom, a lemma or a case of an inductive predicate.
#[derive(Debug)]
pub(crate) struct Proposition {
    pub name: Label,
    /// From the keyword to the end of the formula.
    pub span: Span,
    pub labels: Vec<Label>,
    pub formula: Tree,
}

/// What is declared for all functions.
#[derive(Debug, Default)]
pub(crate) struct Logic {
    pub definitions: Vec<Definition>,
    pub axioms: Vec<Proposition>,
    pub lemmas: Vec<Proposition>,
    /// How many of the axioms, from the first, are our own.
    pub builtin_axioms: usize,
}

impl Kind {
    pub(crate) fn children(&self) -> Vec<&Tree> {
        use Kind::*;
        match self {
            Int(_) | Real(_) | Name(_) | Result | Null | Open | SizeOf(_) | Refused(_) => vec![],
            Set(all) | Apply(Call { arguments: all, .. }) => all.iter().collect(),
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
            Iff(a, b) | Range(a, b) | Separated(a, b) | Let(_, a, b) => vec![a, b],
            Cond(a, b, c) | Aggregate { low: a, high: b, summand: c, .. } => vec![a, b, c],
        }
    }
}

impl Expr {
    pub(super) fn new(kind: Kind, span: Span) -> Expr {
        let mut children = kind.children();
        if let Kind::Apply(call) = &kind {
            children.extend(call.bodies.iter().max_by_key(|own| (own.is_quantified, own.size)));
        }
        let is_about_memory = matches!(kind, Kind::Valid { .. } | Kind::Separated(..))
            || children.iter().any(|child| child.is_about_memory);
        let is_quantified = is_about_memory
            || matches!(kind, Kind::Quantified(..))
            || children.iter().any(|child| child.is_quantified);
        // Each bound variable becomes a fold, nested in that of the one before.
        let own = if let Kind::Quantified(_, binders, _) = &kind { binders.len() } else { 1 };
        let depth = own + children.iter().map(|child| child.depth).max().unwrap_or(0);
        let size = own + children.iter().map(|child| child.size).sum::<usize>();
        Expr { kind, span, is_quantified, is_about_memory, depth, size }
    }

    /// Whether `test` holds of this or of anything in it.
    pub(crate) fn any<'a>(&'a self, test: &mut impl FnMut(&'a Kind) -> bool) -> bool {
        test(&self.kind) || self.kind.children().into_iter().any(|child| child.any(test))
    }

    /// The members of a set, or else itself.
    pub(super) fn members(self: &Rc<Self>) -> Vec<Tree> {
        if let Kind::Set(all) = &self.kind { all.clone() } else { vec![self.clone()] }
    }

    pub(crate) fn as_name(&self) -> Option<&str> {
        if let Kind::Name(name) = &self.kind { Some(name) } else { None }
    }
}
