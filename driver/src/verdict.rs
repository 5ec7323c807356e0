//! The answer about a C program or Horn clauses, in the terms of the source.

use std::sync::Arc;

use encoder::horn::{Inference, Solution, Syntax};
use encoder::{Encoding, Entry, LoopInvariant, Prepared};
use engine::{Proof, Term};
use frontend::cfg::{CallId, Cfg, CheckId, CheckKind, LoopId};
use frontend::{Diagnostic, Span};

use crate::{Review, TestVector};

/// What stands between the SMT-LIB scripts of two questions.
pub const RESET: &str = "\n(reset)\n";

/// All that was found out about an input.
#[derive(Clone, Debug)]
pub struct Analysis {
    pub verdict: Verdict,
    /// The name of the strategy that settled it.
    pub strategy: Option<&'static str>,
    /// That of the last question, if the input is Horn clauses.
    pub syntax: Option<Syntax>,
    /// The graph that the ids refer to, with what the verdict assumes. Empty if there is none.
    pub cfg: Arc<Cfg>,
    /// Every enabled check, in source order. The inlined copies of one count once.
    pub checks: Vec<CheckStatus>,
    /// Why a safe verdict says less than it seems to.
    pub caveats: Vec<Caveat>,
    pub warnings: Vec<Diagnostic>,
    /// What became of the loop invariants that the user gave.
    pub reviews: Vec<Review>,
    /// If functions and lemmas were verified one by one. The verdict is then that of the worst.
    pub parts: Vec<Part>,
    /// The proof that its runs end, where they have to.
    pub ending: Option<Box<Analysis>>,
}

#[derive(Clone, Debug)]
pub struct Part {
    pub entry: Entry,
    pub analysis: Analysis,
}

impl Analysis {
    /// Those of its parts, or else itself.
    pub fn each(&self) -> impl Iterator<Item = &Analysis> {
        let parts = self.parts.iter().map(|own| &own.analysis);
        parts.chain(self.parts.is_empty().then_some(self))
    }

    /// An SMT-LIB script with which another solver can confirm the proofs.
    pub fn certificate(&self) -> String {
        let script = |own: &Analysis| match &own.verdict {
            Verdict::Safe(safe) => Some(safe.certificate()),
            _ => None,
        };
        let all = self.each().flat_map(|own| [own].into_iter().chain(own.ending.as_deref()));
        all.filter_map(script).collect::<Vec<_>>().join(RESET)
    }
}

impl From<Verdict> for Analysis {
    fn from(verdict: Verdict) -> Self {
        let (strategy, syntax, cfg, checks, caveats, warnings, reviews, parts) = Default::default();
        Analysis {
            verdict,
            strategy,
            syntax,
            cfg,
            checks,
            caveats,
            warnings,
            reviews,
            parts,
            ending: None,
        }
    }
}

#[derive(Clone, Debug)]
pub enum Verdict {
    Safe(Safe),
    Unsafe(Unsafe),
    Unknown(Unknown),
    /// The input is wrong or too large.
    Refused(Diagnostic),
    /// A fault of ours, such as a proof that fails its own check.
    Fault(String),
}

impl Verdict {
    /// Those of a program's proof, or those established so far.
    pub fn invariants(&self) -> &[LoopInvariant] {
        match self {
            Verdict::Safe(Safe::Program(proved)) => &proved.invariants,
            Verdict::Unknown(unknown) => &unknown.established,
            _ => &[],
        }
    }

    pub fn variants(&self) -> &[Variant] {
        if let Verdict::Safe(Safe::Program(proved)) = self { &proved.variants } else { &[] }
    }

    /// The failing runs of a program.
    pub fn failures(&self) -> &[Failure] {
        if let Verdict::Unsafe(Unsafe::Program(failures)) = self { failures } else { &[] }
    }
}

impl From<Reason> for Verdict {
    fn from(reason: Reason) -> Self {
        Verdict::Unknown(reason.into())
    }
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

/// What the checker has accepted.
#[derive(Clone, Debug)]
pub enum Safe {
    Program(Proved),
    /// A solution for each question, with the command that asks it if there are several.
    Clauses(Vec<(Option<Span>, Solution)>),
}

#[derive(Clone, Debug)]
pub struct Proved {
    /// In source order. A loop that the proof needs no invariant for is left out.
    pub invariants: Vec<LoopInvariant>,
    pub variants: Vec<Variant>,
    pub encoding: Arc<Encoding>,
    pub proof: Proof,
}

/// Why one inlined copy of a loop or a recursion ends.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Variant {
    pub span: Span,
    pub call: Option<CallId>,
    pub is_recursion: bool,
    pub text: String,
    /// Whether a `loop variant` or `decreases` clause can have that text.
    pub is_acsl: bool,
    /// Whether the text is a limit on the turns or calls, and no measure.
    pub is_count: bool,
}

impl Safe {
    /// An SMT-LIB script with which another solver can confirm the proof.
    pub fn certificate(&self) -> String {
        match self {
            Safe::Program(Proved { encoding, proof, .. }) => {
                proof.certificate_trusting(&encoding.system, &encoding.trusted_steps())
            }
            Safe::Clauses(solutions) => {
                let parts: Vec<_> = solutions.iter().map(|(_, own)| own.certificate()).collect();
                parts.join(RESET)
            }
        }
    }
}

#[derive(Clone, Debug)]
pub enum Unsafe {
    /// At least one failure, and only one without `keep_going`.
    Program(Vec<Failure>),
    Clauses(Derivation),
}

/// Inferences that end in a query, each evaluated on the clauses as read.
#[derive(Clone, Debug)]
pub struct Derivation {
    pub inferences: Vec<Inference>,
    /// The command that asks the question, if the file has several.
    pub question: Option<Span>,
}

/// A run that the interpreter has followed into a failing check.
#[derive(Clone, Debug)]
pub struct Failure {
    pub check: CheckId,
    /// Such as `2 <= 1 is false, with k = 0 and best = 2`.
    pub explanation: String,
    /// The inputs that the run consumed. The interpreter repeats the run from `inputs.player()`.
    pub inputs: TestVector,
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
    /// No run fails within this many loop turns, or no derivation within this many steps.
    pub cleared: Option<usize>,
    /// The invariants found so far.
    pub established: Vec<LoopInvariant>,
    /// The loop whose invariant is probably lacking.
    pub resisting_loop: Option<LoopId>,
    /// A check that was not proved.
    pub resisting_check: Option<CheckId>,
    /// After [`crate::diagnose`]: the plainest of what is known at that loop, as ACSL.
    pub known_there: Vec<String>,
    /// And the values in a state there that nothing known excludes, and from which that check fails.
    pub not_ruled_out: Vec<(String, String)>,
    pub(crate) lemmas: Option<Lemmas>,
}

/// What a search that found no answer has established.
#[derive(Clone, Debug)]
pub(crate) struct Lemmas {
    pub program: Arc<Prepared>,
    pub certain: Vec<(LoopId, Term)>,
    /// Those of earlier searches, and those that may hold only until some value wraps around.
    pub likely: Vec<(LoopId, Term)>,
}

impl From<Reason> for Unknown {
    fn from(reason: Reason) -> Self {
        let (cleared, established, resisting_loop, resisting_check) = Default::default();
        let (known_there, not_ruled_out, lemmas) = Default::default();
        Unknown {
            reason,
            cleared,
            established,
            resisting_loop,
            resisting_check,
            known_there,
            not_ruled_out,
            lemmas,
        }
    }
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
    /// A check depends on a construct that is not modelled, and that this names.
    Unmodelled { span: Span, what: String },
    /// No run that ends loses a block, but one that does not may lose this one.
    Leaks(Span),
    /// A check fails only if this call does something that its contract allows and its body does not.
    WeakContract { function: String, span: Span },
    /// Every check holds, but nothing shows that this loop or call ends, which it must.
    Endless(Span),
    /// The only failing runs found are ones that the real program cannot take.
    Imprecise,
    /// The engine's invariant could not be confirmed on the clauses as read.
    UnconfirmedSolution,
    /// Nor could its trace.
    UnconfirmedDerivation,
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
