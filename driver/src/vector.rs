//! The inputs of one run, written down so that it can be repeated.

use frontend::cfg::InputId;
use frontend::interpret::{Inputs, Request};

/// One arbitrary value of a run. The fields are those of the interpreter's [`Request`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Choice {
    pub input: InputId,
    pub occurrence: u64,
    pub indices: Vec<i128>,
    pub value: i128,
}

/// The values that a run consumed, in the order in which it asked for them.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct TestVector(pub Vec<Choice>);

impl Choice {
    pub fn new(Request { input, occurrence, indices }: Request, value: i128) -> Choice {
        Choice { input, occurrence, indices: indices.to_vec(), value }
    }
}

impl TestVector {
    /// Inputs with which the interpreter repeats the run.
    pub fn player(&self) -> impl Inputs {
        let mut choices = self.0.iter();
        move |_: Request<'_>| choices.next().map_or(0, |choice| choice.value)
    }
}
