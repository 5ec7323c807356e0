//! Mutated programs must be refused or give a well-formed graph, and never a panic.
//! `MUTANTS=100000` in the environment makes for a longer run.

use frontend::Sources;
use frontend::cfg::{Action, Cell, Cfg, Checks, Expr};
use frontend::interpret::{Interpreter, Request};
use petgraph::Direction::Incoming;

const WORDS: &[&str] = &[
    "*",
    "&",
    "[0]",
    "[]",
    "[2]",
    "[nd()]",
    "void",
    "char",
    "long",
    "double",
    "_Bool",
    "union",
    "static",
    "extern",
    "typedef",
    "(char *)",
    "(void *)",
    "(long)",
    "(int (*)[2])",
    "(int **)",
    "sizeof",
    "0",
    "-1",
    "1.5",
    "0x7fffffffffffffff",
    "+ 1",
    "++",
    "= 0",
    "= { 0 }",
    "{}",
    "\"s\"",
    "while (nd())",
    "if (nd())",
    "nd()",
    "main()",
    "return;",
    "break;",
    "x: ;",
    "goto x;",
    "malloc(8)",
    ": 1",
    "? 0 :",
    "&&",
];

fn tokens(text: &str) -> Vec<&str> {
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    let mut starts = vec![0];
    let pairs = text.chars().zip(text.char_indices().skip(1));
    starts.extend(pairs.filter(|(a, (_, b))| !(is_word(*a) && is_word(*b))).map(|(_, (at, _))| at));
    starts.push(text.len());
    starts.windows(2).map(|bounds| &text[bounds[0]..bounds[1]]).collect()
}

fn mutant<'a>(corpus: &[Vec<&'a str>], extras: &[&'a str], random: &mut fastrand::Rng) -> String {
    let mut tokens = random.choice(corpus).unwrap().clone();
    for _ in 0..random.usize(1..4) {
        let (at, other) = (random.usize(..tokens.len()), random.usize(..tokens.len()));
        let is_word = |token: &&str| token.starts_with(char::is_alphanumeric);
        let words: Vec<_> = (0..tokens.len()).filter(|at| is_word(&tokens[*at])).collect();
        let (word, another) = (*random.choice(&words).unwrap(), *random.choice(&words).unwrap());
        let extra = *random.choice(extras).unwrap();
        match random.u8(..8) {
            0 => _ = tokens.remove(at),
            1 => tokens.swap(at, other),
            2 | 3 => tokens[word] = tokens[another],
            4 => tokens[word] = extra,
            5 | 6 => {
                let at = word + usize::from(random.bool());
                tokens.splice(at..at, [" ", extra, " "]);
            }
            _ => {
                let donor = random.choice(corpus).unwrap();
                let statement =
                    random.choice(donor.split(|token| *token == ";").collect::<Vec<_>>());
                let end = tokens.iter().rposition(|token| *token == ";").unwrap_or(at);
                tokens.splice(end..end, [&[";"], statement.unwrap()].concat());
            }
        }
    }
    tokens.concat()
}

/// The promises that [`frontend::cfg`] makes about the form of a graph.
fn check_form(cfg: &Cfg) {
    fn check_cell(cfg: &Cfg, cell: &Cell) {
        assert_eq!(cell.indices.len(), cfg.vars[cell.var].rank());
        cell.indices.iter().for_each(|index| check_expr(cfg, index));
    }
    fn check_expr(cfg: &Cfg, expr: &Expr) {
        expr.for_each_read(&mut |cell| check_cell(cfg, cell));
    }
    assert_eq!(cfg.graph.edges_directed(cfg.entry, Incoming).count(), 0);
    for node in cfg.graph.node_indices() {
        let exits: Vec<_> = cfg.graph.edges(node).map(|edge| &edge.weight().action).collect();
        let branches = exits.iter().filter(|action| matches!(action, Action::Branch(_))).count();
        assert!(matches!((exits.len(), branches), (0 | 1, 0) | (2, 2)));
    }
    for edge in cfg.graph.edge_weights() {
        match &edge.action {
            Action::Assign(cell, value) => {
                check_cell(cfg, cell);
                check_expr(cfg, value);
            }
            Action::Branch(e) | Action::Assume(e) | Action::Check(_, e) => check_expr(cfg, e),
            Action::Fill(var, _) => assert!(cfg.vars[*var].rank() > 0),
            Action::Copy { to, from } => assert_eq!(cfg.vars[*to].rank(), cfg.vars[*from].rank()),
            Action::Skip | Action::Havoc(..) => {}
        }
    }
}

#[test]
fn mutants_are_refused_or_well_formed() {
    let texts: Vec<_> = crate::programs::all().map(|(_, text)| text).collect();
    mutate(&texts, WORDS, whole);
}

pub(crate) fn whole(text: &str) -> Vec<(Cfg, Sources)> {
    crate::lower(text).into_iter().collect()
}

/// Tries mutants of `texts`, into which any of `extras` may be put.
pub(crate) fn mutate(texts: &[String], extras: &[&str], lower: fn(&str) -> Vec<(Cfg, Sources)>) {
    let corpus: Vec<_> = texts.iter().map(|text| tokens(text)).collect();
    let count = std::env::var("MUTANTS").map_or(2000, |count| count.parse().unwrap());
    let (mut lowered, mut panics) = (0, 0);
    for seed in 0..count {
        let mut random = fastrand::Rng::with_seed(seed);
        let text = mutant(&corpus, extras, &mut random);
        let attempt = std::panic::AssertUnwindSafe(|| {
            let graphs = lower(&text);
            for (cfg, sources) in &graphs {
                check_form(cfg);
                cfg.to_dot(sources);
                let mut input = |_: Request| random.i128(-1..5);
                Interpreter::new(cfg, Checks::all()).run(&mut input, 1000, &mut ());
            }
            lowered += u64::from(!graphs.is_empty());
        });
        if std::panic::catch_unwind(attempt).is_err() {
            println!("mutant {seed}:\n{text}");
            panics += 1;
        }
    }
    println!("{lowered} of {count} mutants were lowered");
    assert_eq!(panics, 0);
    assert!(lowered > count / 20);
}
