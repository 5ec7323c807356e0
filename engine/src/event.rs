//! What the searches report as they go. Narration, statistics and progress all read these.
//!
//! Formulas are over the variables of `pc`. Their `Bound` variables are existential in an
//! obligation or a fact, and universal in a lemma. Frame `level` covers the runs of at most `level`
//! steps; with calls, the trees of that height.

use crate::system::Pc;
use crate::term::Term;

#[derive(Clone, Debug)]
pub enum Event {
    /// No counterexample has this many steps or fewer.
    Cleared { steps: usize },
    /// A lemma that holds in every reachable state.
    Established { pc: Pc, lemma: Term },
    /// Quic3 opens the frame `level`.
    Unfold { level: usize },
    /// A new obligation: the states of `cube` lead to the obligation `successor`, and must be
    /// shown to lie outside frame `level`. If that is at `BAD`, this is the rule Candidate.
    Predecessor { pc: Pc, level: usize, cube: Term, sigma: Vec<Term>, successor: (Pc, Term) },
    /// A new obligation: to show that `lemma` holds in frame `level`, which may well be false.
    Conjecture { pc: Pc, level: usize, lemma: Term },
    /// The lemma `from` is strengthened to `to`, for the `NewLemma` that follows.
    QGen { pc: Pc, level: usize, kind: QGenKind, from: Term, to: Term },
    /// The obligation `cube` is blocked by `lemma`, which joins the frames up to `level`.
    NewLemma { pc: Pc, level: usize, cube: Term, lemma: Term },
    /// Every state of `states` is reachable, which a call of `pc` may rely on from now on.
    Reached { pc: Pc, states: Term },
    /// `lemma` moves up to frame `level`.
    Push { pc: Pc, level: usize, lemma: Term },
    /// `lemma` leaves the frames, because a stronger one has joined them.
    Subsumed { pc: Pc, lemma: Term },
    /// Quic3's inductive lemmas exclude `BAD`, and go to the checker.
    Safe,
    /// A step from `INIT` enters an obligation of Quic3's.
    Cex,
}

/// The two quantified generalisations of the paper's section 5.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum QGenKind {
    Simple,
    Arithmetic,
}

/// Searches may run at the same time, so an observer takes care of its own locking.
pub type Observer<'a> = &'a (dyn Fn(Event) + Sync);
