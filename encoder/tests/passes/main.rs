//! Small programs, lowered and run in the interpreter on many small inputs.

mod acsl;
mod fuzz;
mod programs;
mod reading;
mod shape;

use frontend::cfg::{Cfg, Checks};
use frontend::interpret::{Interpreter, Outcome, Request};
use frontend::{DataModel, Error, Sources, read};

const STACK_BYTES: usize = 512 << 20;
const RUNS: usize = 60;
const STEPS: u64 = 100_000;

fn flatten(unit: &read::Unit, sources: &Sources, data_model: DataModel) -> Result<Cfg, Error> {
    let options = frontend::Options { data_model, ..Default::default() };
    let program = frontend::lower(std::slice::from_ref(unit), sources, &options, &|| false)?;
    let options = encoder::Options { recursion_depth: 3, ..Default::default() };
    encoder::flatten(&program, &options, &|| false)
}

/// The graph of a program, or the message that refuses it.
fn lower(text: &str) -> Result<(Cfg, Sources), String> {
    let work = || {
        let mut sources = Sources::default();
        let file = sources.add("test.c", text);
        let unit = read::parse(&mut sources, file, &Default::default(), &|| false);
        match flatten(&unit.map_err(|error| error.message)?, &sources, DataModel::default()) {
            Ok(cfg) => Ok((cfg, sources)),
            Err(Error::Refused(error) | Error::TooLarge(error)) => Err(error.message),
            Err(Error::Stopped) => unreachable!("nothing asks to stop"),
        }
    };
    let thread = std::thread::Builder::new().stack_size(STACK_BYTES);
    std::thread::scope(|scope| thread.spawn_scoped(scope, work).unwrap().join().unwrap())
}

/// The graph of each function and lemma by itself. A refusal must have a place.
fn lower_modularly(text: &str) -> Vec<(Cfg, Sources)> {
    let work = || {
        let mut sources = Sources::default();
        let file = sources.add("test.c", text);
        let unit = read::parse(&mut sources, file, &Default::default(), &|| false);
        let lower = |unit| {
            frontend::lower(std::slice::from_ref(&unit), &sources, &Default::default(), &|| false)
        };
        let graphs = match unit.map_err(Error::Refused).and_then(lower) {
            Ok(program) => {
                let entries =
                    encoder::plan(&program, None, true).map_or(Vec::new(), |own| own.entries);
                let flatten = |encoder::Entry { name, .. }| {
                    let (entry, calls) = (Some(name), encoder::Calls::ByContract);
                    let options =
                        encoder::Options { entry, calls, is_modular: true, ..Default::default() };
                    encoder::flatten(&program, &options, &|| false)
                };
                entries.into_iter().map(flatten).collect()
            }
            Err(error) => vec![Err(error)],
        };
        let placed = |graph| match graph {
            Err(Error::Refused(error) | Error::TooLarge(error)) => {
                assert!(error.span().is_some(), "{}", error.message);
                None
            }
            graph => Some((graph.unwrap(), sources.clone())),
        };
        graphs.into_iter().filter_map(placed).collect()
    };
    let thread = std::thread::Builder::new().stack_size(STACK_BYTES);
    std::thread::scope(|scope| thread.spawn_scoped(scope, work).unwrap().join().unwrap())
}

/// `ok` if some run finishes and none goes wrong, and otherwise what happens.
fn outcome(text: &str) -> String {
    let cfg = match lower(text) {
        Ok((cfg, _)) => cfg,
        Err(message) => return format!("refused: {message}"),
    };
    let interpreter = Interpreter::new(&cfg, Checks::all());
    let mut random = fastrand::Rng::with_seed(1);
    let mut has_finished = false;
    for _ in 0..RUNS {
        let run = interpreter.run(&mut |_: Request| random.i128(-1..5), STEPS, &mut ());
        match run.outcome {
            Outcome::Failed(id) => {
                return format!("{}: {}", cfg.checks[id].kind.name(), run.explain(&cfg, id));
            }
            Outcome::Unmodelled { what, .. } => return format!("unmodelled: {what}"),
            Outcome::Cut(_) => return "cut".into(),
            other => has_finished |= other == Outcome::Finished,
        }
    }
    if has_finished { "ok" } else { "no run finishes" }.into()
}

#[test]
fn each_program_has_its_outcome() {
    let mut wrong = Vec::new();
    for (expected, text) in programs::all() {
        let found = outcome(&text);
        if !found.starts_with(expected) {
            wrong.push(format!("{text}\nexpected {expected}\n   found {found}\n"));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn what_grows_without_bound_is_refused() {
    let doubling = |n: usize| format!("void f{n}(void) {{ f{0}(); f{0}(); }}\n", n - 1);
    let calls: String = (1..40).map(doubling).collect();
    let text = format!("int g; void f0(void) {{ g = 1; }}\n{calls}int main(void) {{ f39(); }}");
    assert!(outcome(&text).starts_with("refused: the program is too large"));

    let doubling = |n: usize| format!("struct s{n} {{ struct s{} a, b; }};\n", n - 1);
    let types: String = (1..40).map(doubling).collect();
    let text = format!("struct s0 {{ int x; }};\n{types}int main(void) {{ struct s39 s; }}");
    assert!(outcome(&text).starts_with("refused: "));
}

#[test]
fn the_graph_grows_in_step_with_the_text() {
    let edges = |copies: usize| {
        let turn = "for (int *p = a; p < a + 9; p++) if (*p > x) x = *p + a[x & 7];\n";
        let text = format!("int main(void) {{ int a[9], x = 0;\n{}}}", turn.repeat(copies));
        lower(&text).unwrap().0.graph.edge_count()
    };
    assert!(edges(1000) <= 100 * edges(10));
}
