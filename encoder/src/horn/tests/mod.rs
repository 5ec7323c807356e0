//! Clauses as text, through the reader and the engine and back.

mod calls;
mod fuzz;
mod reading;
mod scripts;
mod search;

use super::{Problem, Script};
use engine::{Budget, Event, Options, Outcome, QGen, Strategy};
use frontend::{Diagnostic, Sources};
use std::sync::Mutex;
use std::time::{Duration, Instant};

#[derive(Debug, PartialEq)]
enum Answer {
    /// The definition of each predicate.
    Safe(Vec<String>),
    /// The conclusion of each inference.
    Unsafe(Vec<String>),
    Unknown,
}

/// Stops by counted work, so that a loaded machine changes no result.
fn budget(work: u64) -> Budget {
    Budget::new(Instant::now() + Duration::from_secs(3600), 1).limited(work)
}

fn script(text: &str) -> (Sources, Result<Script, Diagnostic>) {
    let mut sources = Sources::default();
    let file = sources.add("test.smt2", text);
    let script = Script::read(&sources, file, &budget(u64::MAX));
    (sources, script)
}

/// The first problem.
fn read(text: &str) -> (Sources, Result<Problem, Diagnostic>) {
    let (sources, script) = script(text);
    (sources, script.map(|mut script| script.problems.remove(0)))
}

/// The answer, once it has been carried back to the clauses, and the events on the way.
fn search(text: &str, strategy: Strategy, qgen: QGen, work: u64) -> (Answer, Vec<Event>) {
    let problem = read(text).1.unwrap_or_else(|error| panic!("{error:?} in {text}"));
    solve(text, &problem, strategy, qgen, work)
}

fn solve(
    text: &str,
    problem: &Problem,
    strategy: Strategy,
    qgen: QGen,
    work: u64,
) -> (Answer, Vec<Event>) {
    let (options, events) =
        (Options { strategy, qgen, ..Options::default() }, Mutex::new(Vec::new()));
    let observer = |event| events.lock().unwrap().push(event);
    let answer = match engine::solve(problem.system(), &options, &budget(work), &observer) {
        Outcome::Safe(proof) => {
            let solution = problem.solution(proof.invariant(), &budget(u64::MAX));
            let solution = solution.unwrap_or_else(|flaw| panic!("{flaw:?} in {text}"));
            Answer::Safe(solution.definitions.into_iter().map(|definition| definition.1).collect())
        }
        Outcome::Unsafe(trace) => {
            let derivation = problem.derivation(&trace, &budget(u64::MAX));
            let derivation = derivation.unwrap_or_else(|| panic!("no derivation in {text}"));
            Answer::Unsafe(derivation.into_iter().map(|step| step.conclusion).collect())
        }
        Outcome::Unknown => Answer::Unknown,
        Outcome::Rejected(flaw) => panic!("{flaw:?} in {text}"),
    };
    (answer, events.into_inner().unwrap())
}

fn answer(text: &str) -> Answer {
    search(text, Strategy::Quic3, QGen::All, 30_000_000).0
}

fn is_safe(text: &str) -> bool {
    match answer(text) {
        Answer::Unknown => panic!("undecided: {text}"),
        answer => matches!(answer, Answer::Safe(_)),
    }
}

/// A loop that writes `value` to `a[i]` for each `i` below `n`, and a query for a cell `a[j]` that
/// is not `expected`. With zeros it is the paper's Figure 1.
fn fill(value: &str, expected: &str) -> String {
    format!(
        "(declare-rel loop ((Array Int Int) Int Int)) (declare-rel bad ())
         (declare-var a (Array Int Int)) (declare-var i Int) (declare-var j Int) (declare-var n Int)
         (rule (loop a 0 n))
         (rule (=> (and (loop a i n) (< i n)) (loop (store a i {value}) (+ i 1) n)))
         (rule (=> (and (loop a i n) (>= i n) (<= 0 j) (< j n) (distinct (select a j) {expected})) bad))
         (query bad)"
    )
}
