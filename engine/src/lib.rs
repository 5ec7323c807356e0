//! Quic3, IC3 with universally quantified lemmas, and the searches that help it.
//!
//! The engine knows no C and prints nothing. This crate is not a public API.

mod bmc;
mod budget;
mod certificate;
mod check;
mod contexts;
mod cube;
mod entail;
mod established;
mod event;
mod guess;
mod induction;
mod instantiate;
mod mbp;
mod model;
mod outcome;
mod quic3;
mod realise;
mod solve;
mod solver;
mod system;
mod term;
mod tuning;
mod universal;
mod words;

pub use budget::{Budget, Contender, Stopped};
pub use check::{Claim, Flaw, Proof, Refusal, check, exhaust};
pub use contexts::{before_z3, z3_version};
pub use entail::{Entailment, Prover};
pub use established::Established;
pub use event::{Event, Observer, QGenKind};
pub use guess::clamps;
pub use model::{Evaluator, Model, Table, Value};
pub use outcome::Outcome;
pub use quic3::QGen;
pub use solve::{Options, Strategy, solve, solve_with};
pub use solver::{Answer, Solver};
pub use system::{Call, Invariant, Location, Pc, Step, System, Trace, Transition, TransitionId};
pub use term::{
    Bitwise, Function, Integer, Linear, Node, Sort, Substitution, SumNames, Term, symbol,
    with_own_terms,
};
pub use tuning::Work;
pub use words::{Assignment, Format, Word};
