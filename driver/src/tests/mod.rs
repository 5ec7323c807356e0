//! Snippets of C through the whole driver.

mod differential;
mod formulas;
mod generate;
mod impasse;
mod kinds;
mod recursion;
mod verdicts;

use std::sync::Arc;
use std::time::{Duration, Instant};

use encoder::{Encoding, Goals, Precision, Prepared, translate};
use engine::{Budget, Strategy};
use frontend::cfg::Cfg;
use frontend::read;
use frontend::{Sources, Span};

use crate::{Analysis, Failure, Input, Settings, Unsafe, Verdict};

/// Tests are bounded by counted work, so that a slow machine cannot fail them.
fn budget() -> Budget {
    Budget::new(Instant::now() + Duration::from_secs(3600), 1).limited(20_000_000)
}

struct Snippet {
    sources: Sources,
    input: Input,
    settings: Settings,
}

impl Snippet {
    fn new(text: &str) -> Snippet {
        let mut sources = Sources::default();
        let file = sources.add("test.c", text);
        let unit = read::parse(&mut sources, file, &read::Options::default(), &|| false).unwrap();
        Snippet { sources, input: Input::Program(vec![unit]), settings: Settings::default() }
    }

    fn main(body: &str) -> Snippet {
        Snippet::new(&format!("int main(void) {{ {body} }}"))
    }

    fn by(mut self, strategy: Strategy) -> Snippet {
        self.settings.engine = strategy;
        self
    }

    fn cfg(&self) -> Arc<Cfg> {
        crate::lower(&self.input, &self.sources, &self.settings, &budget()).unwrap()
    }

    fn encode(&self, precision: &Precision) -> Encoding {
        let cfg = self.cfg();
        let program = Arc::new(Prepared::new(Cfg::clone(&cfg), &budget()).unwrap());
        translate(&program, &Goals::new(&cfg, self.settings.checks), precision, &[], &budget())
            .unwrap()
    }

    fn analyse_within(&self, budget: &Budget) -> Analysis {
        let run = || crate::verify(&self.input, &self.sources, &self.settings, budget, &());
        // Lowering recurses as deeply as the program does.
        let thread = std::thread::Builder::new().stack_size(1 << 28);
        std::thread::scope(|scope| thread.spawn_scoped(scope, run).unwrap().join().unwrap())
    }

    fn analyse(&self) -> Analysis {
        self.analyse_within(&budget())
    }

    fn text(&self, span: Span) -> &str {
        self.sources.snippet(span)
    }

    #[track_caller]
    fn is_safe(&self) {
        let verdict = self.analyse().verdict;
        assert!(matches!(verdict, Verdict::Safe(_)), "{verdict:?}");
    }

    #[track_caller]
    fn failure(&self) -> Failure {
        match self.analyse().verdict {
            Verdict::Unsafe(Unsafe::Program(mut failures)) => failures.remove(0),
            verdict => panic!("{verdict:?}"),
        }
    }

    /// The inputs of the failing run.
    #[track_caller]
    fn inputs(&self) -> Vec<i128> {
        self.failure().inputs.0.iter().map(|choice| choice.value).collect()
    }
}
