//! Failing runs: from the engine's traces, from random inputs, from solving for inputs, and from
//! small bugs at the real size.

mod carry;
mod coverage;
mod random;
mod replay;
mod runner;
mod shrink;
mod symbolic;
#[cfg(test)]
mod tests;

pub(crate) use carry::carry;
pub(crate) use coverage::{Coverage, assuming_call};
pub(crate) use random::{Tester, constants, draw};
pub(crate) use replay::replay;
pub(crate) use runner::{Plan, Recording, Runner};
pub(crate) use shrink::smallest_failure;
pub(crate) use symbolic::{is_bitwise, solve_for_inputs};
