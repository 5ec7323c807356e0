//! A proof as a quantifier-free SMT-LIB script that any solver can confirm.

use crate::check::{Discharged, Proof, goals, premises};
use crate::induction;
use crate::system::{Call, Pc, System};
use crate::term::{Node, SumNames, Term};
use std::collections::BTreeSet;

const PREAMBLE: &str = "\
; Every (check-sat) below answers unsat.
; Each lemma holds at its location for all values of its parameters ?v0, ?v1, ...
; Each obligation assumes a transition's guard and instances of its source's lemmas,
; and denies the target's lemmas after the transition, at fresh constants ?sk0, ?sk1, ...
";

const EXHAUSTION: &str = "\
; Every (check-sat) below answers unsat.
; There is one: that some run fails, or goes on past the turns that are written out.
; Taken on trust:
; - the unrolling of the transitions, over bit-vectors that are wide enough for every value
";

const ASSUMPTIONS: &str = "\
; A guard may include assumptions for all values of their parameters, which are used alike.
";

const CALLS: &str = "\
; A transition that calls also assumes the lemmas of each callee, at the arguments of the call.
";

const LAWS_OF_SUMS: &str = "the laws of sums, in the assertions marked `law` or `update`";

const DEFINITIONS: &str = "the definitions of logic functions, in the assertions marked `law`";

const CHAINS: &str = "that an order between neighbouring cells extends to any two, and in a heap to its root, in each ?chain";

const NO_EVIDENCE: &str = "\
; Every obligation is trivial: no transition that leads to a failure was left to rule out.
; So this file is no independent evidence, and the verdict rests on the steps taken on trust.
";

impl Proof {
    /// The opening comment lists `trusted`, the steps that led to `system`, and those of our own.
    pub fn certificate_trusting(&self, system: &System, trusted: &[String]) -> String {
        let listed = |step: &str| format!("; - {}\n", step.replace(char::is_control, " "));
        if let Some(query) = &self.exhaustion {
            let steps: String = trusted.iter().map(|step| listed(step)).collect();
            return format!("{EXHAUSTION}{steps}(set-logic QF_BV)\n{query}(check-sat)\n");
        }
        let mut script =
            Script { system, proof: self, summations: SumNames::default(), has_chains: false };
        let mut body: String = system.pcs().map(|pc| script.definitions(pc)).collect();
        body.extend(self.obligations.iter().map(|obligation| script.obligation(obligation)));
        if self.obligations.is_empty() {
            body += "\n; safety: no transition leads to a failure\n(assert false)\n(check-sat)\n";
        }
        let functions = script.summations.functions(false);
        let declarations = script.summations.declarations();

        let mut opening = PREAMBLE.to_owned();
        if system.transitions.iter().any(|step| !step.guard.is_ground()) {
            opening += ASSUMPTIONS;
        }
        if system.has_calls() {
            opening += CALLS;
        }
        let sums = (!declarations.is_empty()).then_some(LAWS_OF_SUMS);
        let defined = (!functions.is_empty()).then_some(DEFINITIONS);
        let own = sums.into_iter().chain(defined).chain(script.has_chains.then_some(CHAINS));
        for (place, step) in trusted.iter().map(String::as_str).chain(own).enumerate() {
            opening += if place == 0 { "; Taken on trust:\n" } else { "" };
            opening += &listed(step);
        }
        if system.incoming(Pc::BAD).all(|(_, step)| step.guard == Term::bool(false)) {
            opening += NO_EVIDENCE;
        }
        format!("{opening}(set-logic ALL)\n{declarations}{functions}{body}")
    }
}

struct Script<'a> {
    system: &'a System,
    proof: &'a Proof,
    summations: SumNames,
    has_chains: bool,
}

impl Script<'_> {
    fn text(&mut self, term: Term) -> String {
        self.summations.text(term)
    }

    fn call(&mut self, function: String, arguments: impl IntoIterator<Item = Term>) -> String {
        let arguments: String =
            arguments.into_iter().map(|a| format!(" {}", self.text(a))).collect();
        if arguments.is_empty() { function } else { format!("({function}{arguments})") }
    }

    fn lemma(&mut self, pc: Pc, place: usize, state: &[Term], values: &[Term]) -> String {
        self.call(format!("?lemma{}_{place}", pc.0), state.iter().chain(values).copied())
    }

    fn name(&self, pc: Pc) -> String {
        self.system[pc].name.replace(char::is_control, " ")
    }

    fn definitions(&mut self, pc: Pc) -> String {
        let mut text = String::new();
        for (place, &lemma) in self.proof.invariant()[pc].iter().enumerate() {
            if place == 0 {
                text += &format!("\n; invariant at {}\n", self.name(pc));
            }
            text += &self.define(format!("?lemma{}_{place}", pc.0), &self.system[pc].vars, lemma);
        }
        text
    }

    /// A function of `state` and of the formula's bound variables.
    fn define(&mut self, name: String, state: &[Term], formula: Term) -> String {
        let vars = state.iter().copied().chain((0..).map(Term::bound).take(formula.arity()));
        let parameters: Vec<_> = vars.map(|var| format!("({var} {})", var.sort())).collect();
        format!("(define-fun {name} ({}) Bool\n  {})\n", parameters.join(" "), self.text(formula))
    }

    /// The ground part of the guard, and the instances of the rest.
    fn guard(&mut self, done: &Discharged) -> String {
        let guard = self.system[done.transition].guard;
        let mut text = format!("(assert {})\n", self.text(guard.ground_part()));
        for (place, clause) in induction::assumptions(guard).into_iter().enumerate() {
            let is_own = place < guard.universals().len();
            if !is_own && done.assumed.iter().all(|instance| instance.lemma != place) {
                continue;
            }
            self.has_chains |= !is_own;
            let name = format!("?{}{place}", if is_own { "assumption" } else { "chain" });
            text += &self.define(name.clone(), &[], clause);
            let own = done.assumed.iter().filter(|instance| instance.lemma == place);
            for values in own.map(|instance| &instance.values).collect::<BTreeSet<_>>() {
                text += &format!("(assert {})\n", self.call(name.clone(), values.clone()));
                text += &self.rewritten_summations(clause, |term| term.instantiate(values));
            }
        }
        text
    }

    /// The ground lemmas of the source and the callees, and the instances of their other lemmas.
    fn premises(&mut self, done: &Discharged) -> String {
        let (system, invariant) = (self.system, self.proof.invariant());
        let transition = &system[done.transition];
        let calls = system.premises(transition);
        let places = |call: &Call| 0..invariant[call.callee].len();
        let origins: Vec<_> =
            calls.iter().flat_map(|call| places(call).map(move |place| (call, place))).collect();
        let formulas = premises(system, invariant, transition).into_iter().enumerate();
        let ground = formulas.filter(|own| own.1.is_ground()).map(|own| (own.0, &[][..]));
        let instances = done.instances.iter().map(|own| (own.lemma, &own.values[..]));
        let mut text = String::new();
        for (number, values) in ground.chain(instances).collect::<BTreeSet<_>>() {
            let (call, place) = origins[number];
            let (lemma, mut values) = (invariant[call.callee][place], values.to_vec());
            // A variable may have dropped out of the lemma at these arguments.
            values.resize(lemma.arity(), Term::int(0));
            let applied = self.lemma(call.callee, place, &call.arguments, &values);
            text += &format!("(assert {applied})\n");
            let mut binding = system.binding(call);
            text +=
                &self.rewritten_summations(lemma, |term| binding.apply(term).instantiate(&values));
        }
        text
    }

    fn obligation(&mut self, done: &Discharged) -> String {
        let (system, invariant) = (self.system, self.proof.invariant());
        let transition = &system[done.transition];
        let (source, target) = (transition.source, transition.target);
        let kind = match (source, target) {
            (_, Pc::BAD) => "safety",
            (Pc::INIT, _) => "initiation",
            _ => "consecution",
        };
        let mut text = format!("\n; {kind}: from {} to {}", self.name(source), self.name(target));
        for call in &transition.calls {
            text += &format!(", calling {}", self.name(call.callee));
        }
        text += "\n(push 1)\n";

        let goals = goals(invariant, target);
        let arity = goals.iter().map(|lemma| lemma.arity()).max().unwrap_or(0);
        let skolems: Vec<_> = (0..).map(Term::skolem).take(arity).collect();
        let state = &system[source].vars;
        let values = done.instances.iter().chain(&done.assumed).flat_map(|i| &i.values);
        let used = values.chain(&done.laws).chain(&done.chains).flat_map(|t| t.vars());
        let constants: BTreeSet<_> =
            state.iter().chain(&transition.inputs).chain(&skolems).copied().chain(used).collect();
        text.extend(constants.iter().map(|var| format!("(declare-const {var} {})\n", var.sort())));

        text += &self.premises(done);
        text += &self.guard(done);
        for &chain in done.chains.iter().collect::<BTreeSet<_>>() {
            self.has_chains = true;
            text += &format!("(assert {}) ; ?chain\n", self.text(chain));
        }
        for &law in done.laws.iter().collect::<BTreeSet<_>>() {
            text += &format!("(assert {}) ; law\n", self.text(law));
        }
        let mut effect = system.effect(transition);
        for &goal in &goals {
            text +=
                &self.rewritten_summations(goal, |term| effect.apply(term).instantiate(&skolems));
        }
        if target != Pc::BAD {
            let goal = |(place, lemma): (usize, &Term)| {
                format!(
                    "\n  {}",
                    self.lemma(target, place, &transition.updates, &skolems[..lemma.arity()])
                )
            };
            let goals: String = goals.iter().enumerate().map(goal).collect();
            text += &format!("(assert (not (and true true{goals})))\n");
        }
        text + "(check-sat)\n(pop 1)\n"
    }

    /// States what the summations of `lemma` come to under a substitution, which to the solver are
    /// unrelated applications.
    fn rewritten_summations(
        &mut self,
        lemma: Term,
        mut substitute: impl FnMut(Term) -> Term,
    ) -> String {
        let mut text = String::new();
        for summation in lemma.find_all(Term::has_summation) {
            let &Node::Summation(summand, n) = summation.node() else { continue };
            let (function, arguments) = self.summations.function(summand);
            let before = self.call(function, arguments.into_iter().chain([n]).map(&mut substitute));
            let after = self.text(substitute(summation));
            if before != after {
                text += &format!("(assert (= {before} {after})) ; update of a summation\n");
            }
        }
        text
    }
}
