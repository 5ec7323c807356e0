//! A proof as a quantifier-free SMT-LIB script that any solver can confirm.

use crate::check::{Discharged, Proof, goals};
use crate::system::{Pc, System};
use crate::term::{Node, Summation, Term};
use std::collections::BTreeSet;

const PREAMBLE: &str = "\
; Every (check-sat) below answers unsat.
; Each lemma holds at its location for all values of its parameters ?v0, ?v1, ...
; Each obligation assumes a transition's guard and instances of its source's lemmas,
; and denies the target's lemmas after the transition, at fresh constants ?sk0, ?sk1, ...
(set-logic ALL)
";

impl Proof {
    pub fn certificate(&self, system: &System) -> String {
        let mut script =
            Script { system, proof: self, shapes: Vec::new(), declarations: String::new() };
        let mut body: String = system.pcs().map(|pc| script.definitions(pc)).collect();
        body.extend(self.obligations.iter().map(|obligation| script.obligation(obligation)));
        if self.obligations.is_empty() {
            body += "\n; safety: no transition leads to a failure\n(assert false)\n(check-sat)\n";
        }
        format!("{PREAMBLE}{}{body}", script.declarations)
    }
}

struct Script<'a> {
    system: &'a System,
    proof: &'a Proof,
    /// The summands of the totals met so far, and their declarations.
    shapes: Vec<Term>,
    declarations: String,
}

impl Script<'_> {
    fn text(&mut self, term: Term) -> String {
        term.to_smtlib(&mut |_, summand| {
            let (function, arguments) = self.function(summand);
            arguments.iter().fold(function, |text, argument| format!("{text} {argument}"))
        })
    }

    /// The function that stands for totals of `summand`, and its arguments before the bound.
    fn function(&mut self, summand: Term) -> (String, Vec<Term>) {
        let Summation { shape, parameters, arguments } = Summation::of(summand);
        let number = self.shapes.iter().position(|&known| known == shape).unwrap_or_else(|| {
            let number = self.shapes.len();
            let names: String = parameters.iter().map(|p| format!("{p} ")).collect();
            let sorts: String = parameters.iter().map(|p| format!("{} ", p.sort())).collect();
            self.declarations += &format!(
                "\n; (?total{number} {names}n) adds up {shape} for 0 <= ?k < n\n\
                 (declare-fun ?total{number} ({sorts}Int) Int)\n"
            );
            self.shapes.push(shape);
            number
        });
        (format!("?total{number}"), arguments)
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
            let vars = self.system[pc]
                .vars
                .iter()
                .copied()
                .chain((0..).map(Term::bound).take(lemma.arity()));
            let parameters: Vec<_> = vars.map(|var| format!("({var} {})", var.sort())).collect();
            let (parameters, body) = (parameters.join(" "), self.text(lemma));
            text += &format!("(define-fun ?lemma{}_{place} ({parameters}) Bool\n  {body})\n", pc.0);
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
        let mut text =
            format!("\n; {kind}: from {} to {}\n(push 1)\n", self.name(source), self.name(target));

        let goals = goals(invariant, target);
        let arity = goals.iter().map(|lemma| lemma.arity()).max().unwrap_or(0);
        let skolems: Vec<_> = (0..).map(Term::skolem).take(arity).collect();
        let state = &system[source].vars;
        let used =
            done.instances.iter().flat_map(|i| &i.values).chain(&done.laws).flat_map(|t| t.vars());
        let constants: BTreeSet<_> =
            state.iter().chain(&transition.inputs).chain(&skolems).copied().chain(used).collect();
        text.extend(constants.iter().map(|var| format!("(declare-const {var} {})\n", var.sort())));

        let ground = crate::check::premises(invariant, source)
            .iter()
            .enumerate()
            .filter(|l| l.1.is_ground());
        let instances =
            done.instances.iter().map(|instance| (instance.lemma, &instance.values[..]));
        for (place, values) in
            ground.map(|l| (l.0, &[][..])).chain(instances).collect::<BTreeSet<_>>()
        {
            text += &format!("(assert {})\n", self.lemma(source, place, state, values));
        }
        text += &format!("(assert {})\n", self.text(transition.guard));
        for &law in done.laws.iter().collect::<BTreeSet<_>>() {
            text += &format!("(assert {}) ; unfolding of a total\n", self.text(law));
        }
        for instance in &done.instances {
            let renamed = |term: Term| term.instantiate(&instance.values);
            text += &self.rewritten_totals(invariant[source][instance.lemma], renamed);
        }
        let mut effect = system.effect(transition);
        for &goal in &goals {
            text += &self.rewritten_totals(goal, |term| effect.apply(term).instantiate(&skolems));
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

    /// States what the totals of `lemma` come to under a substitution, which to the solver are
    /// unrelated applications.
    fn rewritten_totals(
        &mut self,
        lemma: Term,
        mut substitute: impl FnMut(Term) -> Term,
    ) -> String {
        let mut text = String::new();
        for total in lemma.find_all(Term::has_total) {
            let &Node::Total(summand, n) = total.node() else { continue };
            let (function, arguments) = self.function(summand);
            let before = self.call(function, arguments.into_iter().chain([n]).map(&mut substitute));
            let after = self.text(substitute(total));
            if before != after {
                text += &format!("(assert (= {before} {after})) ; update of a total\n");
            }
        }
        text
    }
}
