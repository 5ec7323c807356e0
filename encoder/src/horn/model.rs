//! Checks a model on the clauses as read, with one obligation for each clause.
//!
//! A predicate may be defined as "for some values of its ghosts, the lemmas hold". Its ghosts then
//! count as further arguments: fresh variables in a body, and any terms at all in a head.

use super::clauses::{Atom, Clause, Clauses, inputs, location, transition};
use engine::{Budget, Call, Flaw, Invariant, Pc, Proof, Refusal, System, Term};
use rustc_hash::{FxHashMap, FxHashSet};
use std::iter::repeat;

const PREAMBLE: &str = "\
; One obligation for each Horn clause, in the order of the file.
; A predicate holds where its lemmas do, for some values of any parameters beyond its own.
; Where a body applies several predicates, one is the source and the others are called.
";

const CASES: &str = "that each lemma at \"a case of P\" is a disjunct of the one lemma of P";

/// A meaning for each predicate. None of this is trusted.
pub(super) struct Model {
    /// For each predicate, its parameters and then its ghosts.
    pub(super) variables: Vec<Vec<Term>>,
    /// The lemmas of each predicate, at its [`location`].
    pub(super) invariant: Invariant,
    /// For some clauses, the disjuncts of their head's one lemma that they make true. Putting the
    /// arguments of every clause into the whole lemma would take quadratic time.
    pub(super) cases: FxHashMap<usize, Term>,
    /// For each clause and each atom of its body, what to call the ghosts there.
    pub(super) ghosts: Vec<Vec<Vec<Term>>>,
}

/// The checker's word that every clause is true in a model.
#[derive(Clone, Debug)]
pub(super) struct Checked {
    system: System,
    proof: Proof,
    trusted: Vec<String>,
}

impl Checked {
    pub(super) fn certificate(&self) -> String {
        PREAMBLE.to_owned() + &self.proof.certificate_trusting(&self.system, &self.trusted)
    }
}

pub(super) fn check(read: &Clauses, model: &Model, budget: &Budget) -> Result<Checked, Refusal> {
    let lemmas = model.invariant.clone();
    let single = lemmas.iter().filter(|&(pc, _)| lemmas[pc].len() == 1);
    let disjuncts = single.flat_map(|(pc, lemma)| repeat(pc).zip(lemma.disjuncts())).collect();
    let mut obligations = Obligations { system: System::default(), lemmas, disjuncts };
    for (predicate, variables) in read.predicates.iter().zip(&model.variables) {
        obligations.system.add_location(predicate.name.clone(), variables.clone());
    }
    for (place, clause) in read.clauses.iter().enumerate() {
        obligations
            .add(clause, &model.ghosts[place], model.cases.get(&place))
            .map_err(Refusal::Rejected)?;
    }
    let Obligations { system, lemmas, .. } = obligations;
    let trusted = Vec::from_iter((!model.cases.is_empty()).then(|| CASES.to_owned()));
    let proof = engine::check(&system, &lemmas, budget)?;
    Ok(Checked { system, proof, trusted })
}

struct Obligations {
    system: System,
    lemmas: Invariant,
    /// The disjuncts of each predicate that has just one lemma.
    disjuncts: FxHashSet<(Pc, Term)>,
}

impl Obligations {
    fn add(
        &mut self,
        clause: &Clause,
        ghosts: &[Vec<Term>],
        case: Option<&Term>,
    ) -> Result<(), Flaw> {
        let extended = |atom: &Atom, more: &[Term]| Atom {
            predicate: atom.predicate,
            arguments: [&atom.arguments, more].concat(),
        };
        let body = clause.body.iter().enumerate();
        let mut body: Vec<_> = body.map(|(place, atom)| extended(atom, &ghosts[place])).collect();
        let target = clause.head.as_ref().map_or(Pc::BAD, |atom| {
            case.and_then(|&case| self.case_of(atom, case)).unwrap_or(location(atom.predicate))
        });
        // A model names a head's ghosts after the variables that are to be their values.
        let with_ghosts =
            |atom: &Atom| extended(atom, &self.system[target].vars[atom.arguments.len()..]);
        let head = clause.head.as_ref().map(with_ghosts);
        let head = head.map(|atom| Call { callee: target, arguments: atom.arguments });
        // The first premise keeps its parameters, in terms of which the search left its instances.
        body.sort_by_key(|atom| {
            self.lemmas[location(atom.predicate)].iter().all(|l| l.is_ground())
        });
        let source = body.first().map_or(Pc::INIT, |atom| location(atom.predicate));
        let state = &self.system[source].vars;
        let fits = |a: &Atom| a.arguments.len() == self.system[location(a.predicate)].vars.len();
        let variables = [&clause.vars(), &ghosts.concat(), &state[..]].concat();
        if !body.iter().all(fits) || !are_distinct_variables(&variables) {
            return Err(Flaw::IllFormed(source));
        }

        self.system.add_transition(transition(&self.system, &body, clause.constraint, head));
        Ok(())
    }

    /// A location at which `case` holds, if that plainly implies the predicate of `head`.
    fn case_of(&mut self, head: &Atom, case: Term) -> Option<Pc> {
        let whole = location(head.predicate);
        case.disjuncts()
            .iter()
            .all(|&part| self.disjuncts.contains(&(whole, part)))
            .then_some(())?;
        let mut vars = self.system[whole].vars[..head.arguments.len()].to_vec();
        vars.extend(inputs(&vars, case, &[]).into_iter().filter(|var| var.is_ground()));
        let pc = self.system.add_location(format!("a case of {}", self.system[whole].name), vars);
        self.lemmas[pc] = vec![case];
        Some(pc)
    }
}

fn are_distinct_variables(terms: &[Term]) -> bool {
    let mut seen = FxHashSet::default();
    terms.iter().all(|&term| term.is_var() && seen.insert(term))
}
