//! The literal system to one that looks like the program it came from, and invariants back.

use super::bounds::drop_implied_guards;
use super::clauses::{inputs, written_name};
use super::edge::{Command, Edge};
use super::limits::{MAX_JOINED, MAX_QUANTIFIED_INPUTS};
use super::normal::normalise;
use engine::{Budget, Call, Invariant, Pc, Sort, Substitution, System, Term, Transition};
use rustc_hash::FxHashSet;

/// Where a location of the reduced system came from.
#[derive(Debug)]
pub(super) struct Origin {
    pub(super) pc: Pc,
    /// For each of its variables, the place among the predicate's arguments.
    pub(super) places: Vec<usize>,
}

#[derive(Debug)]
pub(super) struct Reduced {
    pub(super) system: System,
    pub(super) origins: Vec<Origin>,
    /// For each transition, the literal transitions that it takes. At most one of them calls.
    pub(super) paths: Vec<Vec<usize>>,
    unreachable: Vec<Pc>,
    /// The locations that were bypassed, in order, with the edges that left them.
    bypassed: Vec<(Pc, Vec<Edge>)>,
}

impl Reduced {
    pub(super) fn new(literal: &System, budget: &Budget) -> Reduced {
        let mut graph = Graph { literal, budget, edges: Vec::new() };
        literal.steps().for_each(|(id, transition)| graph.add(Edge::of(id, transition)));
        let (bypassed, always_true) = graph.bypass_all();
        let gone: FxHashSet<_> = bypassed.iter().map(|b| b.0).chain(always_true).collect();
        let order = graph.drop_unreachable();
        let reached: FxHashSet<_> = order.iter().copied().collect();
        let is_unreachable = |pc: &Pc| !reached.contains(pc) && !gone.contains(pc);
        let unreachable = literal.pcs().filter(is_unreachable).collect();
        let useful = graph.reached(Pc::BAD, |edge| {
            edge.callees
                .iter()
                .chain([&edge.source])
                .map(|&premise| (edge.target, premise))
                .collect()
        });
        let useful: FxHashSet<_> = useful.into_iter().collect();
        graph.edges.retain(|edge| useful.contains(&edge.target));
        drop_implied_guards(&mut graph.edges, literal);
        let relevant = graph.slice();

        let inner = order.into_iter().filter(|pc| *pc > Pc::BAD && useful.contains(pc));
        let origin = |pc: Pc| {
            let vars = literal[pc].vars.iter().enumerate();
            let places = vars.filter(|var| relevant.contains(&(pc, *var.1))).map(|var| var.0);
            Origin { pc, places: places.collect() }
        };
        let origins: Vec<_> = [Pc::INIT, Pc::BAD].into_iter().chain(inner).map(origin).collect();
        let system = graph.assemble(&origins);
        let paths = graph.edges.into_iter().map(|edge| edge.rules).collect();
        Reduced { system, origins, paths, unreachable, bypassed }
    }

    /// An invariant of the reduced system as one of the literal system.
    pub(super) fn restore(&self, found: &Invariant, literal: &System) -> Invariant {
        let mut invariant = Invariant::default();
        for (pc, Origin { pc: original, places }) in self.system.pcs().zip(&self.origins) {
            let parameters = places.iter().map(|&place| literal[*original].vars[place]);
            let mut names: Substitution =
                self.system[pc].vars.iter().copied().zip(parameters).collect();
            invariant.extend(found[pc].iter().map(|&lemma| (*original, names.apply(lemma))));
            invariant
                .instantiation_terms
                .extend(found.instantiation_terms.iter().map(|&term| names.apply(term)));
        }
        invariant.extend(self.unreachable.iter().map(|&pc| (pc, Term::bool(false))));
        invariant[Pc::BAD] = vec![Term::bool(false)];
        // A bypassed predicate means the weakest precondition of what follows it.
        for (pc, edges) in self.bypassed.iter().rev() {
            for Edge { target, command, .. } in edges {
                let inputs = inputs(&literal[*pc].vars, command.guard, &command.updates);
                for lemma in invariant[*target].clone() {
                    let before =
                        command.guard.implies(command.effect(literal, *target).apply(lemma));
                    let quantified = (lemma.arity() as u32..).map(Term::bound);
                    let mut bind = Substitution::from_iter(inputs.iter().copied().zip(quantified));
                    invariant.extend([(*pc, bind.apply(before))]);
                }
                invariant.instantiation_terms.extend(inputs);
            }
        }
        invariant[Pc::BAD].clear();
        invariant.instantiation_terms.sort_unstable();
        invariant.instantiation_terms.dedup();
        invariant
    }
}

struct Graph<'a> {
    literal: &'a System,
    budget: &'a Budget,
    edges: Vec<Edge>,
}

impl Graph<'_> {
    fn add(&mut self, edge: Edge) {
        let commands =
            normalise(edge.command.clone(), &self.literal[edge.source].vars, self.budget);
        self.edges.extend(commands.into_iter().map(|command| Edge { command, ..edge.clone() }));
    }

    fn inputs(&self, Edge { source, command, .. }: &Edge) -> Vec<Term> {
        inputs(&self.literal[*source].vars, command.guard, &command.updates)
    }

    /// The locations that edges lead to from `start`, nearest first.
    fn reached(&self, start: Pc, direction: fn(&Edge) -> Vec<(Pc, Pc)>) -> Vec<Pc> {
        let mut next = vec![Vec::new(); self.literal.locations.len()];
        self.edges.iter().flat_map(direction).for_each(|(from, to)| next[from.0].push(to));
        let (mut order, mut seen) = (vec![start], FxHashSet::from_iter([start]));
        let mut done = 0;
        while let Some(&pc) = order.get(done) {
            order.extend(next[pc.0].iter().filter(|&&to| seen.insert(to)));
            done += 1;
        }
        order
    }

    /// Removes the edges with a premise that no edge leads to, and gives the locations that are left.
    fn drop_unreachable(&mut self) -> Vec<Pc> {
        loop {
            let order = self.reached(Pc::INIT, |edge| vec![(edge.source, edge.target)]);
            let (reached, count) = (FxHashSet::from_iter(order.iter().copied()), self.edges.len());
            self.edges
                .retain(|e| e.callees.iter().chain([&e.source]).all(|pc| reached.contains(pc)));
            if self.edges.len() == count {
                return order;
            }
        }
    }

    /// Removes the locations that are neither loop heads nor called, where their meaning can be
    /// written down.
    /// Gives those that mean a precondition, and those that mean true.
    fn bypass_all(&mut self) -> (Vec<(Pc, Vec<Edge>)>, Vec<Pc>) {
        let (mut bypassed, mut always_true) = (Vec::new(), Vec::new());
        let called: FxHashSet<_> = self.edges.iter().flat_map(|e| e.callees.clone()).collect();
        // Straight lines go first, so that a cycle shrinks to its head.
        for most in 1..=MAX_JOINED {
            for pc in self.literal.pcs().filter(|&pc| pc > Pc::BAD && !self.budget.is_stopped()) {
                let select = |end: fn(&Edge) -> Pc| -> Vec<_> {
                    self.edges.iter().filter(|edge| end(edge) == pc).cloned().collect()
                };
                let (into, out) = (select(|edge| edge.target), select(|edge| edge.source));
                if called.contains(&pc) || out.iter().any(|edge| edge.target == pc) {
                    continue;
                }
                if let [fact] = &into[..]
                    && self.admits_everything(fact)
                {
                    self.bypass(pc, &into, &out);
                    always_true.push(pc);
                } else if (1..=most).contains(&(into.len() * out.len()))
                    && out.iter().all(|second| self.can_follow(&into, second))
                {
                    self.bypass(pc, &into, &out);
                    bypassed.push((pc, out));
                }
            }
        }
        (bypassed, always_true)
    }

    fn admits_everything(&self, edge: &Edge) -> bool {
        let Command { guard, updates } = &edge.command;
        edge.source == Pc::INIT
            && edge.callees.is_empty()
            && *guard == Term::bool(true)
            && updates.iter().all(|update| update.is_var())
            && self.inputs(edge).len() == updates.len()
    }

    fn can_follow(&self, firsts: &[Edge], second: &Edge) -> bool {
        let inputs = self.inputs(second);
        // One rule taken twice would confuse its two sets of inputs.
        let repeats = |first: &Edge| first.rules.iter().any(|rule| second.rules.contains(rule));
        second.callees.is_empty()
            && inputs.len() <= MAX_QUANTIFIED_INPUTS
            && inputs.iter().all(|input| input.sort() == Sort::Int)
            && !firsts.iter().any(repeats)
    }

    fn bypass(&mut self, pc: Pc, into: &[Edge], out: &[Edge]) {
        self.edges.retain(|edge| edge.source != pc && edge.target != pc);
        for first in into {
            let mut effect = first.command.effect(self.literal, pc);
            for Edge { target, callees, command, rules, .. } in out {
                let guard = first.command.guard & effect.apply(command.guard);
                let updates = command.updates.iter().map(|&update| effect.apply(update));
                let updates = updates.chain(first.arguments(self.literal).to_vec()).collect();
                let callees = [callees, &first.callees[..]].concat();
                let (command, rules) =
                    (Command { guard, updates }, [&first.rules[..], rules].concat());
                self.add(Edge { source: first.source, target: *target, callees, command, rules });
            }
        }
    }

    /// The variables, with their locations, that can bear on a guard or a call. Edges forget the others.
    fn slice(&mut self) -> FxHashSet<(Pc, Term)> {
        let mut relevant = FxHashSet::default();
        for edge in &self.edges {
            let passed = edge.arguments(self.literal).iter().flat_map(|argument| argument.vars());
            relevant.extend(passed.map(|var| (edge.source, var)));
            for &pc in &edge.callees {
                relevant.extend(self.literal[pc].vars.iter().map(|&var| (pc, var)));
            }
        }
        loop {
            let count = relevant.len();
            for Edge { source, target, command, .. } in self.edges.iter().rev() {
                let assignments = self.literal[*target].vars.iter().zip(&command.updates);
                let used = assignments.filter(|pair| relevant.contains(&(*target, *pair.0)));
                let read: Vec<_> = used.flat_map(|pair| pair.1.vars()).collect();
                relevant.extend(read.into_iter().chain(command.guard.vars()).map(|v| (*source, v)));
            }
            if relevant.len() == count {
                break;
            }
        }
        for mut edge in std::mem::take(&mut self.edges) {
            for (&var, update) in
                self.literal[edge.target].vars.iter().zip(&mut edge.command.updates)
            {
                if !relevant.contains(&(edge.target, var)) {
                    *update = engine::Value::zero(var.sort()).to_term();
                }
            }
            self.add(edge);
        }
        relevant
    }

    /// The system over `origins`. A value that is handed on unchanged keeps its variable.
    fn assemble(&self, origins: &[Origin]) -> System {
        let mut system = System::default();
        let mut pcs = vec![None; self.literal.locations.len()];
        let mut renamings = vec![Substitution::default(); self.literal.locations.len()];
        pcs[Pc::INIT.0] = Some(Pc::INIT);
        pcs[Pc::BAD.0] = Some(Pc::BAD);
        for Origin { pc, places } in origins.iter().filter(|origin| origin.pc > Pc::BAD) {
            let parameters = &self.literal[*pc].vars;
            let entry = self.edges.iter().find(|e| e.target == *pc && pcs[e.source.0].is_some());
            let handed = |place: usize| {
                let Edge { source, command, .. } = entry?;
                let value = command.updates[place];
                let is_state = self.literal[*source].vars.contains(&value);
                is_state.then(|| renamings[source.0].apply(value))
            };
            let handed: Vec<_> = places.iter().copied().map(handed).collect();
            let vars = distinct_names(&handed, places.iter().map(|&place| parameters[place]));
            renamings[pc.0] = places.iter().map(|&p| parameters[p]).zip(vars.clone()).collect();
            pcs[pc.0] = Some(system.add_location(self.literal[*pc].name.clone(), vars));
        }
        for edge @ Edge { source, target, callees, command, .. } in &self.edges {
            let renaming = &mut renamings[source.0];
            let [source, target] = [source, target].map(|pc| pcs[pc.0].unwrap_or(Pc::BAD));
            let guard = renaming.apply(command.guard);
            let kept = origins[target.0].places.iter();
            let updates: Vec<_> =
                kept.map(|&place| renaming.apply(command.updates[place])).collect();
            let passed = edge.arguments(self.literal).iter();
            let mut passed: Vec<_> = passed.map(|&argument| renaming.apply(argument)).collect();
            let inputs = inputs(&system[source].vars, guard, &[&updates[..], &passed].concat());
            let call = |callee: Pc| Call {
                callee,
                arguments: passed.drain(..system[callee].vars.len()).collect(),
            };
            let calls = callees.iter().filter_map(|pc| pcs[pc.0]).map(call).collect();
            system.add_transition(Transition { source, target, inputs, guard, updates, calls });
        }
        system
    }
}

/// Each `preferred` variable if its name is free, else the `own` one with primes as needed.
fn distinct_names(preferred: &[Option<Term>], own: impl Iterator<Item = Term>) -> Vec<Term> {
    let name = |var: Term| written_name(&var).unwrap_or_default().to_owned();
    let mut taken = FxHashSet::default();
    let granted: Vec<_> =
        preferred.iter().map(|p| p.filter(|&var| taken.insert(name(var)))).collect();
    let choose = |(granted, own): (Option<Term>, Term)| {
        granted.unwrap_or_else(|| {
            let mut name = name(own);
            while !taken.insert(name.clone()) {
                name.push('_');
            }
            Term::var(&name, own.sort())
        })
    };
    granted.into_iter().zip(own).map(choose).collect()
}
