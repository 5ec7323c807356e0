//! What is asked about a C program, and the answer in the terms of its source.

use std::sync::Arc;

use encoder::{Annotation, Encoding, LoopInvariant};
use engine::{Proof, QGen, Strategy};
use frontend::cfg::{Cfg, CheckId, CheckKind, Checks, LoopId};
use frontend::{DataModel, Diagnostic, Property, Span};

use crate::{Review, Script};

#[derive(Clone, Debug, Default)]
pub struct Settings {
    pub checks: Checks,
    pub property: Option<Property>,
    pub entry: Option<String>,
    pub data_model: DataModel,
    pub strategy: Strategy,
    pub qgen: QGen,
    /// Whether to decide every check, not only up to the first failure.
    pub keep_going: bool,
    /// Whether a proof may use no invariants but those that the user gave.
    pub given_only: bool,
}

/// All that was found out about a program.
#[derive(Clone, Debug)]
pub struct Analysis {
    /// The graph that the ids below refer to.
    pub cfg: Arc<Cfg>,
    pub verdict: Verdict,
    /// Every enabled check, in source order. The inlined copies of one count once.
    pub checks: Vec<CheckStatus>,
    /// Why a safe verdict says less than it seems to.
    pub caveats: Vec<Caveat>,
    /// What the verdict takes for granted, each as a phrase that follows "assuming". The kinds of
    /// check that are not enabled come on top of these.
    pub assumptions: Vec<String>,
    pub warnings: Vec<Diagnostic>,
    /// What became of the loop invariants that the user gave.
    pub reviews: Vec<Review>,
}

#[derive(Clone, Debug)]
pub enum Verdict {
    Safe(Safe),
    /// At least one failure, and only one unless [`Settings::keep_going`] is set.
    Unsafe(Vec<Failure>),
    Unknown(Unknown),
    /// A check depends on a construct that is not modelled.
    Refused(Diagnostic),
    /// A fault of ours, such as a proof that fails its own check.
    Fault(String),
}

/// A reason why a safe verdict is empty, or covers only part of what the source asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Caveat {
    NothingToCheck,
    /// No run gets to any check.
    NothingReached,
    /// No run gets past this assumption.
    Assumption(Span),
    /// No call satisfies this precondition.
    Precondition(Span),
    /// Some code is reached only if this operation is undefined, which is not checked.
    Undefined(CheckKind, Span),
    /// `NDEBUG` has removed assertions; this is the first.
    AssertionsRemoved(Span),
}

/// A checked proof.
#[derive(Clone, Debug)]
pub struct Safe {
    /// In source order. A loop that the proof needs no invariant for is left out.
    pub invariants: Vec<LoopInvariant>,
    pub encoding: Arc<Encoding>,
    pub proof: Proof,
}

impl Safe {
    /// An SMT-LIB script with which another solver can confirm the proof.
    pub fn certificate(&self) -> String {
        self.proof.certificate_trusting(&self.encoding.system, &self.encoding.trusted_steps())
    }

    /// What to write above each loop. `cfg` is that of the analysis.
    pub fn annotations(&self, cfg: &Cfg) -> Vec<Annotation> {
        self.encoding.annotations(self.proof.invariant(), cfg)
    }
}

/// A run that the interpreter has followed into a failing check.
#[derive(Clone, Debug)]
pub struct Failure {
    pub check: CheckId,
    /// Such as `2 <= 1 is false, with k = 0 and best = 2`.
    pub explanation: String,
    /// The inputs that the run consumed. The interpreter repeats the run from `inputs.player()`.
    pub inputs: Script,
    /// The number of edges that the run takes before it fails.
    pub steps: u64,
    /// False if the run rests on a value that no harness can set, such as an uninitialised one.
    pub replayable: bool,
    /// Whether the run is too long to follow but in a graph with closed forms for loops.
    pub(crate) is_abridged: bool,
}

#[derive(Clone, Debug)]
pub struct Unknown {
    pub reason: Reason,
    /// No run fails within this many loop turns.
    pub cleared: Option<usize>,
    /// The invariants found so far.
    pub established: Vec<LoopInvariant>,
    /// The loop whose invariant is probably lacking.
    pub resisting_loop: Option<LoopId>,
    /// A check that was not proved.
    pub resisting_check: Option<CheckId>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Reason {
    /// The budget stopped. Its owner knows whether time, memory or the user did that.
    Stopped,
    /// The given invariants are not enough, and no others may be used.
    NotGiven,
    /// Every search gave up.
    GaveUp,
    /// The call at `span` recurses deeper than could be inlined. No run fails within `depth` calls.
    Recursion { span: Span, depth: u32 },
    /// Every check holds, but the property is about leaks too, and memory is allocated here.
    Leaks(Span),
    /// The only failing runs found are ones that the real program cannot take.
    Imprecise,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CheckStatus {
    pub kind: CheckKind,
    pub span: Span,
    pub status: Status,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Holds,
    Fails,
    /// It holds because no run gets to it.
    Unreachable,
    Undecided,
}
