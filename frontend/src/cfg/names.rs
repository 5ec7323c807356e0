//! Variables, and the way back from them to the names that the user wrote.

use rustc_hash::FxHashSet;

use super::{BindingId, CallId, Cfg, Expr, IntType, VarId};
use crate::Span;

/// An integer, or a total map from one or more integer indices to integers.
///
/// A C object has one variable for each scalar field: `struct { int x, y; } a[9]` has the maps
/// `a[_].x` and `a[_].y`.
#[derive(Clone, Debug)]
pub struct Var {
    /// The type of the scalar or of each cell.
    pub ty: IntType,
    /// One entry for each index, outermost first; none for a scalar. It is the number of cells
    /// that belong to the C object, where that is known. It is meaningful while the object lives.
    pub lengths: Vec<Option<Expr>>,
    /// The name at the declaration. A heap block is named after the first pointer to hold it.
    pub name: Name,
    pub role: Role,
    /// The declaration or allocation.
    pub span: Span,
    /// The call that it is local to; `None` for globals and for locals of the entry function.
    pub call: Option<CallId>,
}

impl Var {
    /// The number of indices.
    pub fn rank(&self) -> usize {
        self.lengths.len()
    }
}

/// What a variable says about the thing that its [`Name`] denotes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Role {
    /// Its value.
    Value,
    /// It is a pointer `p`, and this is `p - base`. `base` is `None` if it varies.
    Offset { base: Option<String> },
    /// It is an array or a heap block, and this is its number of elements.
    Length,
    /// Its value at the point that ACSL calls `label` within `call`. A loop's labels come with its
    /// header, since they mean another point in another loop.
    Past { label: String, call: Option<CallId>, header: Option<Span> },
    /// A ghost index, which only the encoder adds: one at which some cell has a property.
    Witness,
    /// Bookkeeping that C cannot express: which object a pointer is in, whether a block is freed.
    Ghost,
    /// An intermediate result, with no name in the source.
    Temporary,
}

/// An lvalue with holes for its indices, such as `s.items[_]` or `a[_].x`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Name {
    pub root: String,
    pub path: Vec<Step>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Step {
    /// `[_]`, which takes the next index of the variable.
    Index,
    /// `.field`
    Field(String),
    /// `*`, or `->` before a field.
    Deref,
}

impl Name {
    /// The lvalue with these indices. It stops short where they run out, so `m[_][_]` with one
    /// index is the row `m[1]`.
    pub fn spell(&self, indices: &[impl std::fmt::Display]) -> String {
        let mut text = self.root.clone();
        let mut indices = indices.iter();
        let mut steps = self.path.iter().peekable();
        while let Some(step) = steps.next() {
            text = match (step, steps.peek()) {
                (Step::Index, _) => match indices.next() {
                    Some(index) => format!("{text}[{index}]"),
                    None => break,
                },
                (Step::Field(field), _) => format!("{text}.{field}"),
                (Step::Deref, Some(Step::Field(field))) => {
                    steps.next();
                    format!("{text}->{field}")
                }
                (Step::Deref, Some(_)) => format!("(*{text})"),
                (Step::Deref, None) => format!("*{text}"),
            };
        }
        text
    }
}

impl std::fmt::Display for Name {
    /// The lvalue with empty brackets, or none if they all come last: `a[].x`, but `m`.
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.spell(&vec![""; self.path.len()]).trim_end_matches("[]"))
    }
}

/// A declared identifier, in a chain that leads outwards through the scopes to the globals.
#[derive(Clone, Debug)]
pub struct Binding {
    pub identifier: String,
    /// The variables that the identifier gives access to, and how. Inside a callee, an array
    /// parameter names the cells of the caller's array.
    pub vars: Vec<(VarId, Name)>,
    pub previous: Option<BindingId>,
}

impl Cfg {
    /// The variables that can be named in a scope, innermost first, with their names there. Each
    /// comes once. Its [`Role`] says what it has to do with the name.
    pub fn visible(&self, scope: Option<BindingId>) -> Vec<(VarId, &Name)> {
        let entry = |id: Option<BindingId>| id.map(|id| &self.bindings[id]);
        let mut identifiers = FxHashSet::default();
        let mut vars = FxHashSet::default();
        std::iter::successors(entry(scope), |binding| entry(binding.previous))
            .filter(|binding| identifiers.insert(&binding.identifier))
            .flat_map(|binding| &binding.vars)
            .filter(|(var, _)| vars.insert(*var))
            .map(|(var, name)| (*var, name))
            .collect()
    }
}
