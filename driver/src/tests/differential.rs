//! Every stage against the interpreter, on random programs and all their inputs.

use encoder::{
    Encoding, Goals, Precision, Prepared, Size, Sizes, accelerate, split, translate, unroll,
};
use engine::{Model, Pc, Strategy, Value};
use frontend::cfg::{Action, Cfg, Checks, InputId};
use frontend::interpret::{Interpreter, Outcome, Request};

use super::generate::{REACH, program};
use super::{Snippet, budget};
use crate::{Status, Verdict};

const PROGRAMS: u64 = 80;

fn all_inputs() -> impl Iterator<Item = [i128; 2]> {
    (-REACH..=REACH).flat_map(|p| (-REACH..=REACH).map(move |q| [p, q]))
}

/// The two inputs of a generated program come first in its table.
fn input(values: [i128; 2], id: InputId) -> i128 {
    values.get(frontend::Id::index(id)).copied().unwrap_or(0)
}

fn outcomes(cfg: &Cfg, sizes: &[Size]) -> Vec<Outcome> {
    let interpreter = Interpreter::new(cfg, Checks::default());
    let outcome = |values| {
        let mut inputs = |request: Request| {
            let size = sizes.iter().find(|size| size.input == request.input);
            size.map_or(input(values, request.input), |size| size.real)
        };
        interpreter.run(&mut inputs, u64::MAX, &mut ()).outcome
    };
    all_inputs().map(outcome).collect()
}

fn is_failure(outcome: &Outcome) -> bool {
    matches!(outcome, Outcome::Failed(_))
}

#[test]
fn each_rewrite_keeps_every_run() {
    let mut applied = [0; 4];
    for seed in 0..PROGRAMS {
        let text = program(seed);
        let cfg = Snippet::main(&text).cfg();
        let expected = outcomes(&cfg, &[]);
        let prepare = |cfg| Prepared::new(cfg, &budget()).unwrap();
        let plain = prepare(Cfg::clone(&cfg));
        assert_eq!(outcomes(&plain.cfg, &[]), expected, "{text}");
        let rewrites = [
            unroll(&plain, &budget()).unwrap().map(|cfg| (cfg, Vec::new())),
            split(&plain, &budget()).unwrap().map(|cfg| (cfg, Vec::new())),
            accelerate(&cfg, &plain.shape).map(|cfg| (cfg, Vec::new())),
            Sizes::of(&plain).and_then(|sizes| sizes.generalise(&cfg, 2)),
        ];
        for (kind, rewrite) in rewrites.into_iter().enumerate() {
            let Some((cfg, sizes)) = rewrite else { continue };
            assert_eq!(outcomes(&prepare(cfg).cfg, &sizes), expected, "{kind}: {text}");
            applied[kind] += 1;
        }
    }
    assert!(applied.iter().all(|&count| count >= PROGRAMS / 10), "{applied:?}");
}

/// Whether the system gets to `BAD` on these inputs.
fn reaches_bad(encoding: &Encoding, values: [i128; 2]) -> bool {
    let Encoding { cfg, system, symbols, .. } = encoding;
    let mut state = Model::default();
    for edge in cfg.graph.edge_indices() {
        if let Action::Havoc(var, id) = cfg.graph[edge].action
            && cfg.vars[var].rank() == 0
        {
            state.set(symbols.input(edge, var), Value::int(input(values, id)));
        }
    }
    let mut pc = Pc::INIT;
    while pc != Pc::BAD {
        let enabled = system.outgoing(pc).filter_map(|(_, transition)| {
            Some((transition.target, system.successor(transition, &state)?))
        });
        let Some(next) = enabled.min_by_key(|(target, _)| *target) else { return false };
        (pc, state) = next;
    }
    true
}

#[test]
fn the_exact_system_fails_just_when_the_program_does() {
    for seed in 0..PROGRAMS {
        let text = program(seed);
        let snippet = Snippet::main(&text);
        let mut encoding = snippet.encode(&Precision::exact());
        if let (0, Some(cfg)) = (seed % 4, unroll(&encoding.program, &budget()).unwrap()) {
            let goals = Goals::new(&cfg, Checks::default());
            let program = Prepared::new(cfg, &budget()).unwrap().into();
            encoding = translate(&program, &goals, &Precision::exact(), &[], &budget()).unwrap();
        }
        for (values, outcome) in all_inputs().zip(outcomes(&snippet.cfg(), &[])) {
            assert_eq!(reaches_bad(&encoding, values), is_failure(&outcome), "{values:?}: {text}");
        }
    }
}

#[test]
fn a_coarse_system_fails_whenever_the_program_does() {
    for seed in 0..PROGRAMS {
        let text = program(seed);
        let snippet = Snippet::main(&text);
        // Open bit operations would need their inputs guessed.
        let encoding = snippet.encode(&Precision { bits: true, ..Precision::default() });
        for (values, outcome) in all_inputs().zip(outcomes(&snippet.cfg(), &[])) {
            assert!(!is_failure(&outcome) || reaches_bad(&encoding, values), "{values:?}: {text}");
        }
    }
}

#[test]
fn no_engine_is_wrong_about_a_coarse_system() {
    let mut decided = 0;
    for seed in 0..PROGRAMS / 8 {
        let text = program(seed);
        let strategy = [Strategy::Quic3, Strategy::Bmc, Strategy::Auto][seed as usize % 3];
        let snippet = Snippet::main(&text).by(strategy);
        let can_fail = outcomes(&snippet.cfg(), &[]).iter().any(is_failure);
        match snippet.analyse_within(&budget().limited(40_000)).verdict {
            Verdict::Unknown(_) => continue,
            Verdict::Safe(_) if !can_fail => {}
            Verdict::Unsafe(_) if can_fail => {}
            verdict => panic!("{verdict:?}: {text}"),
        }
        decided += 1;
    }
    assert!(decided >= 4);
}

#[test]
fn an_unknown_verdict_says_of_no_check_that_can_fail_that_it_holds() {
    let mut at_risk = 0;
    for seed in 0..PROGRAMS / 4 {
        let text = program(seed);
        let mut snippet = Snippet::main(&text);
        let outcomes = outcomes(&snippet.cfg(), &[]);
        if !outcomes.iter().any(is_failure) {
            continue;
        }
        // Cut short and without its runs, the search misses the failure.
        snippet.settings.without =
            vec!["first-runs".into(), "shallow-symbolic".into(), "symbolic".into()];
        let mut analysis = snippet.analyse_within(&budget().limited(5_000));
        crate::diagnose(&mut analysis, &snippet.settings, &budget().limited(100_000));
        let held: Vec<_> =
            analysis.checks.iter().filter(|own| own.status == Status::Holds).collect();
        for outcome in outcomes {
            let Outcome::Failed(id) = outcome else { continue };
            let place = crate::places::place(&analysis.cfg, id);
            assert!(held.iter().all(|own| (own.span, own.kind) != place), "{text}");
        }
        at_risk += usize::from(!held.is_empty());
    }
    assert!(at_risk >= 2);
}
