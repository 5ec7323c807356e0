//! The control-flow graph: a whole C program in a tiny language without calls or pointers.
//!
//! Every edge carries one [`Action`] over integer variables and maps. These hold of every graph:
//!
//! - A node has no edge out (the run ends without failure), one, or two [`Action::Branch`] edges
//!   of which exactly one is enabled. So a run is determined by its inputs. The arm on which the
//!   source's condition is true has the greater id.
//! - Every node can be reached from the entry along edges.
//! - No run depends on the value that a variable has before an action has set it.
//! - Every undefined behaviour that is modelled has a check edge before it, enabled or not.

mod check;
mod clause;
mod dot;
mod expr;
mod names;

pub use check::{Check, CheckKind, Checks, Explanation};
pub use clause::{Clause, ClauseKind};
pub use expr::{
    Application, ArithOp, Binder, Cell, CompareOp, Definition, Expr, FloatOp, FloatType, Fold,
    FoldOp, IntType, Range,
};
pub use names::{Binding, Name, Role, Step, Var};
pub use petgraph::graph::{EdgeIndex as EdgeId, NodeIndex as NodeId};

use crate::{DataModel, Diagnostic, Span};
use crate::{Table, id};

id! {
    /// A variable, in [`Cfg::vars`].
    pub VarId;
    /// A check, in [`Cfg::checks`].
    pub CheckId;
    /// A place where arbitrary values enter, in [`Cfg::inputs`].
    pub InputId;
    /// A bound variable, in [`Cfg::binders`].
    pub BinderId;
    /// A loop, in [`Cfg::loops`].
    pub LoopId;
    /// An inlined call, and so a call stack, in [`Cfg::calls`].
    pub CallId;
    /// A declaration in scope, in [`Cfg::bindings`].
    pub BindingId;
}

/// A program with every call inlined and every pointer resolved.
#[derive(Clone, Debug, Default)]
pub struct Cfg {
    pub graph: petgraph::graph::DiGraph<(), Edge>,
    /// Where runs start. No edge leads here.
    pub entry: NodeId,
    /// The name of the entry function.
    pub function: String,
    pub data_model: DataModel,
    pub vars: Table<VarId, Var>,
    /// One entry for each inlined copy of a check, so reports should group them by kind and span.
    /// A check in code that is plainly dead is listed, but is on no edge.
    pub checks: Table<CheckId, Check>,
    pub inputs: Table<InputId, Input>,
    pub binders: Table<BinderId, Binder>,
    pub loops: Table<LoopId, Loop>,
    pub calls: Table<CallId, Call>,
    pub bindings: Table<BindingId, Binding>,
    /// The clauses of specifications that are checked or assumed, in source order.
    pub clauses: Vec<Clause>,
    /// The functions that the program uses but does not define, which a harness must supply.
    pub externals: Vec<External>,
    /// What a verdict takes for granted about this program, each as a phrase that follows
    /// "assuming".
    pub assumptions: Vec<String>,
    pub warnings: Vec<Diagnostic>,
    /// The first call of `malloc` or its kin.
    pub allocation: Option<Span>,
    /// Whether it has procedures, so that a run of the graph may be no real one.
    pub is_summarised: bool,
    /// The calls of functions with a body that are known only by their contracts.
    pub promises: Vec<CallId>,
    /// The calls that a `terminates` clause says must end.
    pub demands: Vec<Demand>,
    /// A call that is known by its contract, and that nothing shows to end.
    pub endless: Option<Span>,
    /// Whether loops were unrolled after lowering.
    pub is_unrolled: bool,
}

/// A call that has to end, or the entry function.
#[derive(Clone, Copy, Debug)]
pub struct Demand {
    pub call: Option<CallId>,
    /// The `terminates` clause that says so.
    pub clause: Span,
    /// Whether it says so of this function and under no condition.
    pub is_certain: bool,
}

/// An action and where it comes from.
#[derive(Clone, Debug)]
pub struct Edge {
    pub action: Action,
    pub site: Site,
}

/// A place in the inlined program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Site {
    pub span: Span,
    /// The innermost call in progress; `None` in the entry function.
    pub call: Option<CallId>,
    /// The innermost loop in progress. An edge that reaches a loop's head from within that loop
    /// starts a new turn; any other enters the loop afresh.
    pub within: Option<LoopId>,
}

/// One step of a run.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Action {
    Skip,
    /// Sets a scalar, or one cell of a map.
    Assign(Cell, Expr),
    /// Gives a scalar, or every cell of a map, any value of the input's type.
    Havoc(VarId, InputId),
    /// Sets every cell of a map to a constant.
    Fill(VarId, i128),
    /// Copies a whole map to another with as many indices.
    Copy {
        to: VarId,
        from: VarId,
    },
    /// One arm of a branch: it is taken when the condition is not zero.
    Branch(Expr),
    /// An assumption: the run is discarded if the condition is zero.
    Assume(Expr),
    /// The run goes on if the condition is not zero, and otherwise ends at this check.
    Check(CheckId, Expr),
}

impl Action {
    /// The variable that the action writes.
    pub fn target(&self) -> Option<VarId> {
        match self {
            Action::Assign(Cell { var, .. }, _)
            | Action::Havoc(var, _)
            | Action::Fill(var, _)
            | Action::Copy { to: var, .. } => Some(*var),
            Action::Skip | Action::Branch(_) | Action::Assume(_) | Action::Check(..) => None,
        }
    }

    /// Makes the action write another variable.
    pub fn rename_target(&mut self, new: VarId) {
        match self {
            Action::Assign(Cell { var, .. }, _)
            | Action::Havoc(var, _)
            | Action::Fill(var, _)
            | Action::Copy { to: var, .. } => *var = new,
            Action::Skip | Action::Branch(_) | Action::Assume(_) | Action::Check(..) => {}
        }
    }

    /// The expressions that the action evaluates.
    pub fn exprs_mut(&mut self) -> impl Iterator<Item = &mut Expr> {
        let (indices, value): (&mut [Expr], _) = match self {
            Action::Assign(cell, value) => (&mut cell.indices, Some(value)),
            Action::Branch(condition) | Action::Assume(condition) | Action::Check(_, condition) => {
                (&mut [], Some(condition))
            }
            _ => (&mut [], None),
        };
        indices.iter_mut().chain(value)
    }

    /// Calls `visit` on each variable that the action reads.
    pub fn for_each_source(&self, visit: &mut impl FnMut(VarId)) {
        match self {
            Action::Assign(cell, value) => {
                cell.indices.iter().chain([value]).for_each(|expr| expr.for_each_var(visit));
            }
            Action::Copy { from, .. } => visit(*from),
            Action::Branch(condition) | Action::Assume(condition) | Action::Check(_, condition) => {
                condition.for_each_var(visit);
            }
            Action::Skip | Action::Havoc(..) | Action::Fill(..) => {}
        }
    }
}

/// A place where arbitrary values enter the program.
#[derive(Clone, Debug)]
pub struct Input {
    pub kind: InputKind,
    /// The range of the values, which may be narrower than the type of the variable they go to.
    pub ty: IntType,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum InputKind {
    /// The result of an input function such as `nd` or `__VERIFIER_nondet_int`.
    Nondet {
        function: String,
    },
    /// The result of `rand`.
    Rand,
    /// One conversion of `scanf`, such as `%d` or `%c`.
    Scanf {
        conversion: String,
    },
    /// Whether the input ends before a conversion of a `scanf` whose result is used.
    EndOfInput,
    /// A character of the text that `fgets`, `gets` or `%s` reads, and whether that text ends.
    Text,
    EndOfText,
    /// A variable that some other file defines.
    Extern,
    /// The result of any other function without a body.
    External {
        function: String,
    },
    /// What a function without a body leaves in memory that it was given.
    ExternalWrite {
        function: String,
    },
    /// A parameter of the entry function, or the cells that it points to.
    Parameter,
    /// The same of a global that the entry function's precondition names.
    Global,
    /// Whether and where one of those pointers points into the array of another.
    Overlap,
    /// The same with words for it, such as `q = p + {}`. Without a `{}` they apply if it is not zero.
    Alias(String),
    /// An uninitialised variable or a fresh heap cell.
    Uninitialised,
    /// What a floating-point number becomes in an integer type that cannot hold it.
    Unspecified,
    /// A value to try for a quantified variable; see [`Binder::candidate`].
    Quantified,
    /// Marks a place in a call of the procedure that was copied for this call.
    Call(CallId, Crossing),
    /// Stands for a value that is not modelled, such as the outcome of comparing two `double`s.
    /// A proof may rest on it, but a counterexample may not. The text names the construct.
    Unmodelled(String),
}

/// Where a run passes between a caller and a procedure.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Crossing {
    /// The input decides whether the run goes into the procedure for good, or past the call.
    Entry,
    /// The run ends here, where the procedure would return.
    Exit,
    /// The input is what the call leaves in a variable.
    Result,
}

/// A loop of the source, of a tail call, or of a library function.
#[derive(Clone, Debug)]
pub struct Loop {
    /// The node before the condition (for `do`, before the body). `None` if the loop is dead.
    /// A cycle made with `goto` need not pass through the head of any loop.
    pub head: Option<NodeId>,
    pub kind: LoopKind,
    /// The header: `for (...)`, `while (...)`, `do`, the label, or the function's name. It starts
    /// where the statement starts. `site.within` is the enclosing loop.
    pub site: Site,
    /// The last declaration in scope at the head; see [`Cfg::visible`].
    pub scope: Option<BindingId>,
    /// Its `loop invariant` clauses, which are checked just after the head.
    pub given: Vec<Span>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LoopKind {
    /// `for`, `while` or `do`.
    Statement,
    /// A label that a later `goto` jumps back to.
    Goto,
    /// A function that calls itself last.
    TailCall,
    /// A function whose recursion is summarised. All its calls go to the head.
    Procedure,
    /// A loop that the user did not write, as in `memcpy`. Reports do not show it.
    Hidden,
}

/// An inlined call.
#[derive(Clone, Debug)]
pub struct Call {
    pub function: String,
    /// The call expression.
    pub span: Span,
    pub caller: Option<CallId>,
}

/// A function that the program calls but does not define, and the C library does not either.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct External {
    pub name: String,
    pub kind: ExternalKind,
    /// The return type, spelt so that it needs no declaration: `unsigned int`, `void *`, `void`.
    pub returns: String,
    /// If not, a compiler takes only an `int` from it, whatever its name says.
    pub is_declared: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ExternalKind {
    /// Returns an input.
    Input,
    /// Discards the run unless its argument holds.
    Assume,
    /// Fails unless its argument holds.
    Assert,
    /// Fails.
    Error,
}

impl Cfg {
    /// Whether some call was not inlined, so that a greater recursion depth would show more runs.
    pub fn is_cut(&self) -> bool {
        self.graph.edge_weights().any(|edge| match edge.action {
            Action::Check(check, _) => self.checks[check].kind == CheckKind::RecursionCut,
            _ => false,
        })
    }

    /// Whether a harness can make an input function return a value of this type.
    pub(crate) fn can_return(&self, function: &str, ty: IntType, value: i128) -> bool {
        let is_declared =
            || !self.externals.iter().any(|own| own.name == function && !own.is_declared);
        match ty {
            IntType::Float(_) => is_declared(),
            _ if ty.bits() <= Some(32) || i32::try_from(value).is_ok() => true,
            _ => is_declared() && (!ty.is_wide() || i64::try_from(value).is_ok()),
        }
    }

    /// The calls in progress, innermost first.
    pub fn stack(&self, call: Option<CallId>) -> impl Iterator<Item = &Call> {
        let entry = |id: Option<CallId>| id.map(|id| &self.calls[id]);
        std::iter::successors(entry(call), move |call| entry(call.caller))
    }
}
