//! Compares the verifier with gcc on random programs, each run natively on all of its inputs.
//!
//! The interpreter must agree with every run. Then some programs go through the encoding: on one
//! case, on all with one expected result changed, and on a case with undefined behaviour if any.
//! `SEEDS=0..5000` in the environment replaces the few seeds that are tried by default.

mod features;
mod generate;
#[cfg(target_arch = "x86_64")]
mod memcheck;
mod native;
mod noise;
mod representations;

use std::collections::BTreeMap;
use std::ops::Range;
use std::time::{Duration, Instant};

use driver::{Input, Settings, Verdict};
use engine::{Budget, Strategy};
use frontend::cfg::{CheckKind, Checks};
use frontend::interpret::{Interpreter, Outcome, Request};
use frontend::read::{self, Unit};
use frontend::{DataModel, Sources};
use generate::{CASES, Program, RANGES};
use native::Runs;

const BATCH: usize = 100;
/// Only one program in so many is encoded, which takes several times as long as to interpret it.
const ENCODING_STRIDE: usize = 3;
const STACK_BYTES: usize = 256 << 20;
/// A search that needs more work than this has no verdict to compare.
const ALLOWANCE: engine::Work = 100_000;

/// What the headers would declare, so that some programs need no preprocessor.
const LIBRARY: &str =
    "void *malloc(), *calloc(), *alloca(), *realloc(); int printf(const char *, ...);\n";

/// How often each thing happened.
type Tally = BTreeMap<&'static str, usize>;

#[test]
fn the_interpreter_agrees_with_gcc() {
    let tally =
        compare(0..100, 1, |program, runs, tally| interpret(program, runs, tally).map(drop));
    assert!(tally["defined runs"] > tally["undefined runs"]);
    assert!(tally.get("undefined runs that gcc folds").unwrap_or(&0) * 20 < tally["defined runs"]);
}

#[test]
fn the_encoding_agrees_with_gcc() {
    let tally = compare(0..24, ENCODING_STRIDE, |program, runs, tally| {
        let runs = interpret(program, runs, &mut Tally::new())?;
        decide(program, &runs, tally)
    });
    assert!(tally.contains_key("safe") && tally.contains_key("unsafe"));
}

fn seeds(default: Range<u64>) -> Range<u64> {
    std::env::var("SEEDS").map_or(default, |range| {
        let (first, end) = range.split_once("..").expect("a range such as 0..5000");
        first.parse().unwrap()..end.parse().unwrap()
    })
}

fn compare(
    default: Range<u64>,
    stride: usize,
    check: impl Fn(&Program, &Runs, &mut Tally) -> Result<(), String> + Send,
) -> Tally {
    let seeds = seeds(default);
    let work = move || {
        let (mut tally, mut disagreements) = (Tally::new(), 0);
        let mut programs: Vec<_> = seeds.step_by(stride).map(Program::new).collect();
        programs.sort_by_key(|program| program.model == DataModel::Ilp32);
        for batch in programs.chunk_by(|a, b| a.model == b.model).flat_map(|all| all.chunks(BATCH))
        {
            for (program, runs) in batch.iter().zip(native::run(batch)) {
                if let Err(complaint) = check(program, &runs, &mut tally) {
                    println!("seed {}: {complaint}", program.seed);
                    disagreements += 1;
                }
            }
        }
        println!("{tally:?}");
        assert_eq!(disagreements, 0);
        tally
    };
    let thread = std::thread::Builder::new().stack_size(STACK_BYTES);
    std::thread::scope(|scope| thread.spawn_scoped(scope, work).unwrap().join().unwrap())
}

/// Assertions that some of the results are as in the native runs.
fn assertions(program: &Program, runs: &Runs, results: impl Iterator<Item = usize>) -> String {
    let assertion = |result: usize| {
        let case = |(case, run): (usize, &Option<Vec<i64>>)| {
            Some(format!("in == {case} ? (long long){}ULL : ", run.as_ref()?[result] as u64))
        };
        let table: String = runs.iter().enumerate().filter_map(case).collect();
        format!("assert((long long){} == ({table}0));\n", program.results[result])
    };
    results.map(assertion).collect()
}

fn parse(program: &Program, text: &str) -> Result<(Vec<Unit>, Sources), String> {
    let mut sources = Sources::default();
    let mut files = vec![sources.add("random.c", format!("{LIBRARY}{text}"))];
    let other = program.linked.replace('@', "_");
    files.extend((!other.is_empty()).then(|| sources.link("other.c", other)));
    let options = read::Options { data_model: program.model, ..Default::default() };
    let parse = |file| read::parse(&mut sources, file, &options, &|| false);
    let units: Result<_, _> = files.into_iter().map(parse).collect();
    Ok((units.map_err(|error| format!("{error:?}\n{text}"))?, sources))
}

/// Runs every case in the interpreter. Gives the native runs less those with undefined arithmetic
/// that the sanitizer misses, as in `0 * (1 / x)`, which gcc folds first.
fn interpret(program: &Program, runs: &Runs, tally: &mut Tally) -> Result<Runs, String> {
    let text = program.symbolic("1", &assertions(program, runs, 0..program.results.len()));
    let (units, sources) = parse(program, &text)?;
    let options = frontend::Options { data_model: program.model, ..Default::default() };
    let inlining = encoder::Options { recursion_depth: 4, ..Default::default() };
    let cfg = frontend::lower(&units, &sources, &options, &|| false)
        .and_then(|lowered| encoder::flatten(&lowered, &inlining, &|| false));
    let cfg = cfg.map_err(|error| format!("{error:?}\n{text}"))?;
    let interpreter = Interpreter::new(&cfg, Checks::all());
    let mut agreed = runs.clone();
    for (case, native) in agreed.iter_mut().enumerate() {
        let mut inputs = [case / RANGES[1], case % RANGES[1]].into_iter();
        let mut next = |_: Request| inputs.next().map_or(0x5a5a, |input| input as i128);
        let run = interpreter.run(&mut next, 1_000_000, &mut ());
        let failed = match run.outcome {
            Outcome::Failed(check) => Some(check),
            _ => None,
        };
        use CheckKind::*;
        let event = match (&run.outcome, failed.map(|check| cfg.checks[check].kind), &native) {
            (Outcome::Finished, _, Some(_)) => "defined runs",
            (_, Some(Bounds | Pointer | Overflow | DivByZero | Shift), None) => "undefined runs",
            (_, Some(Overflow | DivByZero | Shift), Some(_)) => "undefined runs that gcc folds",
            (outcome, ..) => {
                let place = failed.map(|check| {
                    (sources.line(cfg.checks[check].site.span), run.explain(&cfg, check))
                });
                return Err(format!("case {case}: {outcome:?} {place:?}, not {native:?}\n{text}"));
            }
        };
        *native = native.take().filter(|_| failed.is_none());
        *tally.entry(event).or_default() += 1;
    }
    Ok(agreed)
}

/// Asks for the verdicts on the variants of a program. Quic3 alone does not run the program to look
/// for bugs, so each verdict rests on the encoding.
fn decide(program: &Program, runs: &Runs, tally: &mut Tally) -> Result<(), String> {
    let mut random = fastrand::Rng::with_seed(program.seed);
    let (defined, undefined): (Vec<_>, Vec<_>) = (0..CASES).partition(|case| runs[*case].is_some());
    let filter: String = defined.iter().map(|case| format!("in == {case} || ")).collect();
    let mut variants = Vec::new();
    if let Some(&case) = random.choice(&defined) {
        let results = random.choose_multiple(0..program.results.len(), 3);
        let (mut changed, result) = (runs.clone(), results[0]);
        let tail = assertions(program, runs, results.into_iter());
        variants.push((format!("in == {case} || "), tail, "safe"));
        changed[case].iter_mut().for_each(|run| run[result] ^= 1);
        variants.push((filter, assertions(program, &changed, [result].into_iter()), "unsafe"));
    }
    if let Some(case) = random.choice(undefined) {
        variants.push((format!("in == {case} || "), String::new(), "unsafe"));
    }
    for (filter, tail, expected) in variants {
        let text = program.symbolic(&(filter + "0"), &tail);
        let (units, sources) = parse(program, &text)?;
        let settings = Settings {
            checks: Checks::all(),
            data_model: program.model,
            engine: Strategy::Quic3,
            ..Default::default()
        };
        let budget = Budget::new(Instant::now() + Duration::from_secs(60), 1).limited(ALLOWANCE);
        let analysis = driver::verify(&Input::Program(units), &sources, &settings, &budget, &());
        let found = match analysis.verdict {
            Verdict::Safe(_) => "safe",
            Verdict::Unsafe(_) => "unsafe",
            Verdict::Unknown(_) => "unknown",
            other => return Err(format!("{other:?}\n{text}")),
        };
        if found != expected && found != "unknown" {
            return Err(format!("{found}, not {expected}\n{text}"));
        }
        *tally.entry(found).or_default() += 1;
    }
    Ok(())
}
