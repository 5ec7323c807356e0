//! Snippets of C through the passes and the translation.

mod describe;
mod form;

use std::sync::Arc;
use std::time::{Duration, Instant};

use engine::Budget;
use frontend::cfg::Checks;
use frontend::{Sources, read};

use encoder::{Encoding, Goals, Options, Precision, Prepared, flatten, translate};

struct Snippet(Arc<Prepared>);

fn budget() -> Budget {
    Budget::new(Instant::now() + Duration::from_secs(3600), 1)
}

impl Snippet {
    fn new(text: &str) -> Snippet {
        let mut sources = Sources::default();
        let file = sources.add("test.c", text);
        let unit = read::parse(&mut sources, file, &Default::default(), &|| false).unwrap();
        let program =
            frontend::lower(std::slice::from_ref(&unit), &sources, &Default::default(), &|| false)
                .unwrap();
        let cfg = flatten(&program, &Options::default(), &|| false).unwrap();
        Snippet(Arc::new(Prepared::new(cfg, &budget()).unwrap()))
    }

    fn main(body: &str) -> Snippet {
        Snippet::new(&format!("int main(void) {{ {body} }}"))
    }

    fn encode(&self, precision: &Precision) -> Encoding {
        let goals = Goals::new(&self.0.cfg, Checks::default());
        translate(&self.0, &goals, precision, &[], &budget()).unwrap()
    }
}
