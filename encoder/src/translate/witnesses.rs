//! Ghost variables for indices that the program forgets: where a value was read, a flag was set, a
//! search ended or a value was planted. Lemmas are universal, so this is how they say that some
//! cell has a property. Where a loop selects cells, two ghost arrays say where each came from and
//! went to. The witness of an `\exists` that is assumed is kept in the same way.
//!
//! No guard and no variable of the program depends on a ghost, so the system keeps its runs.

use engine::{Node, Pc, Sort, Substitution, System, Term, Transition, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use super::formula::renaming;
use super::prophecy::choose_early;
use super::reach::reachable;
use crate::tuning::{MAX_WITNESS_TERM, MAX_WITNESSED_COPIES, MAX_WITNESSES};

#[derive(Debug, Default)]
pub struct Witnesses {
    pub vars: Vec<Term>,
    /// What they were made to say. These are guesses.
    pub claims: Vec<Term>,
    /// Whether some input is chosen at the start, ahead of the program.
    pub has_prophecy: bool,
}

/// A ghost's value after each transition that sets it.
type Updates = Vec<Option<Term>>;

impl Witnesses {
    pub(super) fn add_to(system: &mut System) -> Witnesses {
        let mut all = Witnesses { has_prophecy: choose_early(system), ..Witnesses::default() };
        let mut followed = Vec::new();
        for var in kept_values(system) {
            if all.is_full() {
                break;
            }
            let ghost = all.next(Sort::Int);
            let update = |step: &Transition| {
                let is_there = |own: &&(Term, Term)| system[step.source].vars.contains(&own.1);
                let others = followed.iter().filter(is_there).copied().collect();
                let mut origin = Origin { var, ghost, others, claims: &mut all.claims };
                origin.of(value_after(system, step, var)?, None)
            };
            let updates = system.transitions.iter().map(update).collect();
            all.add(system, ghost, updates);
            followed.extend(all.vars.contains(&ghost).then_some((var, ghost)));
        }
        for (pc, nth) in system.pcs().flat_map(|pc| [(pc, 0), (pc, 1)]) {
            if all.is_full() {
                break;
            }
            let updates =
                system.transitions.iter().map(|step| stop(system, pc, step, nth)).collect();
            all.add(system, all.next(Sort::Int), updates);
        }
        (0..system.transitions.len()).for_each(|place| all.add_planted(system, place));
        for place in 0..system.transitions.len() {
            if let Some(offset) = forgotten_offset(system, place).filter(|_| !all.is_full()) {
                all.add_at(system, place, offset);
            }
        }
        let copies = (0..system.transitions.len()).flat_map(|place| selections(system, place));
        for copy in copies.take(MAX_WITNESSED_COPIES).collect::<Vec<_>>() {
            let origins = all.add_array(system, &copy, copy.to, copy.from);
            all.add_array(system, &copy, copy.from, copy.to);
            all.follow(system, &copy, origins);
        }
        all
    }

    /// A ghost that only the transition at `place` sets.
    fn add_at(&mut self, system: &mut System, place: usize, index: Term) -> Term {
        let (ghost, steps) = (self.next(Sort::Int), 0..system.transitions.len());
        self.add(system, ghost, steps.map(|other| (other == place).then_some(index)).collect());
        ghost
    }

    /// A ghost for each place at which a transition puts a terminator, or a value to be found.
    fn add_planted(&mut self, system: &mut System, place: usize) {
        let step = system.transitions[place].clone();
        let vars = system[step.target].vars.iter().copied();
        let mut holders: FxHashMap<_, _> = step.updates.iter().copied().zip(vars).collect();
        for [array, index, value] in planted(system, &step) {
            if self.is_full() {
                break;
            }
            let ghost = self.add_at(system, place, index);
            if value.is_var() && value.sort() == Sort::Int {
                let cell = array.select(ghost);
                self.claims.extend(holders.insert(value, cell).map(|other| cell.equals(other)));
            }
        }
    }

    /// A ghost array that gets `index` at `at` whenever a cell is selected.
    fn add_array(&mut self, system: &mut System, copy: &Selection, at: Term, index: Term) -> Term {
        let ghost = self.next(Sort::array_of(Sort::Int));
        let set = |place| (place == copy.place).then(|| alongside(copy.update, ghost, at, index));
        self.add(system, ghost, (0..system.transitions.len()).map(set).collect());
        ghost
    }

    /// A ghost for the origin of a selected cell that is later read into a variable, which may
    /// outlive both the array and the index.
    fn follow(&mut self, system: &mut System, copy: &Selection, origins: Term) {
        let (ghost, head) = (self.next(Sort::Int), system.transitions[copy.place].source);
        let later = reachable(system, vec![head]);
        let (mut updates, mut followed) = (Vec::new(), FxHashSet::default());
        for step in &system.transitions {
            let is_later = later.contains(&step.source) && step.target != head;
            let read = |(&var, value): (&Term, &Term)| match *value.node() {
                Node::Select(array, at) if array == copy.array && is_later => Some((var, at)),
                _ => None,
            };
            let read = system[step.target].vars.iter().zip(&step.updates).find_map(read);
            self.claims.extend(read.map(|(var, _)| copy.source.select(ghost).equals(var)));
            let first = read.filter(|_| !followed.contains(&step.source));
            followed.extend(first.map(|_| step.target));
            updates.push(first.map(|(_, at)| origins.select(at)));
        }
        self.add(system, ghost, updates);
    }

    /// Keeps the values of some inputs.
    pub(super) fn remember(&mut self, system: &mut System, inputs: &[Term]) {
        for &input in inputs {
            let ghost = renaming(&[input], ".kept").apply(input);
            let sets = |step: &Transition| step.target != Pc::BAD && step.inputs.contains(&input);
            if !self.vars.contains(&ghost) {
                let updates = system.transitions.iter().map(|step| sets(step).then_some(input));
                let updates = updates.collect();
                self.add(system, ghost, updates);
            }
        }
    }

    fn is_full(&self) -> bool {
        self.vars.len() == MAX_WITNESSES
    }

    fn next(&self, sort: Sort) -> Term {
        Term::var(&format!("#witness{}", self.vars.len()), sort)
    }

    /// Gives a ghost to every location after a transition that sets it.
    pub(super) fn add(&mut self, system: &mut System, ghost: Term, updates: Updates) {
        let set = system.transitions.iter().zip(&updates).filter(|(_, update)| update.is_some());
        let targets: Vec<_> = set.map(|(step, _)| step.target).collect();
        if targets.is_empty() {
            return;
        }
        let (holders, unset) = (reachable(system, targets), Value::zero(ghost.sort()).to_term());
        holders.iter().for_each(|pc| system.locations[pc.0].vars.push(ghost));
        for (step, update) in system.transitions.iter_mut().zip(updates) {
            let before = if holders.contains(&step.source) { ghost } else { unset };
            let after = update.map_or(before, |update| update.replace(ghost, before));
            step.updates.extend(holders.contains(&step.target).then_some(after));
        }
        self.vars.push(ghost);
    }
}

/// Follows the cell that `var` takes its value from, or is set because of.
struct Origin<'a> {
    var: Term,
    ghost: Term,
    /// The variables that have a ghost already, and pass it on with their value.
    others: FxHashMap<Term, Term>,
    claims: &'a mut Vec<Term>,
}

impl Origin<'_> {
    /// The index behind `value`, which is chosen when `test` holds.
    fn of(&mut self, value: Term, test: Option<Term>) -> Option<Term> {
        let (read, claim) = match *value.node() {
            Node::Ite(test, a, b) if value.size() <= MAX_WITNESS_TERM => {
                let (a, b) = (self.of(a, Some(test)), self.of(b, Some(!test)));
                return a.or(b).map(|_| test.ite(a.unwrap_or(self.ghost), b.unwrap_or(self.ghost)));
            }
            Node::Select(..) => (value, self.var.equals(value)),
            Node::Int(_) => {
                let plainest = test?.reads().into_iter().min_by_key(|read| read.size())?;
                (plainest, self.var.equals(value).implies(test?))
            }
            Node::Var(..) => return self.others.get(&value).copied(),
            _ if value.contains(self.var) => return None,
            // Of neighbouring cells, the last stands for all.
            _ => {
                let offset = |&read: &Term| index_of(read).map(|index| index.linear().constant);
                (value.reads().into_iter().max_by_key(offset)?, self.var.equals(value))
            }
        };
        let index = index_of(read)?;
        // The neighbours of the cell move with it.
        let shifted = |part: Term| match (part.sort() == Sort::Int).then(|| (part - index).as_int())
        {
            Some(Some(distance)) if distance == 0 || index.as_int().is_none() => {
                self.ghost + distance
            }
            _ => part,
        };
        let moved = |read: Term| (read, read.map_children(shifted));
        let mut at_ghost = Substitution::from_iter(claim.reads().into_iter().map(moved));
        self.claims.push(at_ghost.apply(claim));
        Some(index)
    }
}

/// A turn that may store at `to` because of a cell at `from`, where the two do not keep in step.
struct Selection {
    place: usize,
    array: Term,
    update: Term,
    source: Term,
    to: Term,
    from: Term,
}

/// One for each array that the transition at `place` selects from, and that is still needed later.
fn selections(system: &System, place: usize) -> Vec<Selection> {
    let turn = &system.transitions[place];
    if turn.source != turn.target {
        return Vec::new();
    }
    let is_read_later = |array: Term| {
        let mut exits = system.outgoing(turn.source).filter(|(_, exit)| exit.target != turn.source);
        exits.any(|(_, exit)| {
            exit.updates.contains(&array) || exit.guard.contains(array) && exit.target == Pc::BAD
        })
    };
    let mut effect = system.effect(turn);
    let mut is_steady = |index: Term| (effect.apply(index) - index).as_int().is_some();
    let mut found = Vec::new();
    for (&array, &update) in system[turn.target].vars.iter().zip(&turn.updates) {
        let stores = update.find_all(|part| matches!(part.node(), Node::Store(..)));
        let Some(&Node::Store(_, to, _)) = stores.first().map(Term::node) else { continue };
        if array.sort() != Sort::array_of(Sort::Int)
            || !to.reads().is_empty()
            || update.size() > MAX_WITNESS_TERM
        {
            continue;
        }
        for read in update.reads() {
            let &Node::Select(source, from) = read.node() else { continue };
            let is_selected = source != array && from != to && !(is_steady(from) && is_steady(to));
            if is_selected && from.reads().is_empty() && is_read_later(source) {
                found.push(Selection { place, array, update, source, to, from });
            }
        }
    }
    found
}

/// `ghost` with `index` stored at `at` whenever the array's `update` stores something.
fn alongside(update: Term, ghost: Term, at: Term, index: Term) -> Term {
    match *update.node() {
        Node::Ite(test, a, b) => {
            test.ite(alongside(a, ghost, at, index), alongside(b, ghost, at, index))
        }
        Node::Store(..) => ghost.store(at, index),
        _ => ghost,
    }
}

/// `i`, of `a[i]`.
fn index_of(read: Term) -> Option<Term> {
    let &Node::Select(array, index) = read.node() else { return None };
    (array.is_var() && read.sort() == Sort::Int).then_some(index)
}

fn value_after(system: &System, step: &Transition, var: Term) -> Option<Term> {
    Some(step.updates[system[step.target].vars.iter().position(|&own| own == var)?])
}

/// The integers that some turn of a loop keeps or replaces, depending on a cell. One that may get
/// the value of another comes after it.
fn kept_values(system: &System) -> Vec<Term> {
    let mut found: Vec<(Term, Term)> = Vec::new();
    for turn in system.transitions.iter().filter(|step| step.source == step.target) {
        for (&var, update) in system[turn.target].vars.iter().zip(&turn.updates) {
            let is_choice = matches!(update.node(), Node::Ite(..)) && update.contains(var);
            let is_new = var.sort() == Sort::Int && found.iter().all(|own| own.0 != var);
            found.extend(
                (is_choice && is_new && !update.reads().is_empty()).then_some((var, *update)),
            );
        }
    }
    let vars: Vec<_> = found.iter().map(|own| own.0).collect();
    found.sort_by_key(|own| vars.iter().filter(|&&var| own.1.contains(var)).count());
    found.into_iter().map(|own| own.0).collect()
}

/// The index of the cell that makes `exit` leave the loop at `pc`, unless the program keeps it. In a
/// search for a pair, the second is that of the cell which the loop around has got to.
fn stop(system: &System, pc: Pc, exit: &Transition, nth: usize) -> Option<Term> {
    let leaves = exit.source == pc && exit.target != pc && exit.target != Pc::BAD;
    let (_, turn) = leaves.then(|| system.outgoing(pc).find(|(_, step)| step.target == pc))??;
    let mut effect = system.effect(turn);
    let indices = exit.guard.reads().into_iter().filter_map(index_of);
    let (moving, still): (Vec<_>, Vec<_>) = indices.partition(|&at| effect.apply(at) != at);
    let is_inner = system
        .outgoing(pc)
        .any(|(_, step)| step.target != pc && reachable(system, vec![step.target]).contains(&pc));
    let outer = still.into_iter().filter(|at| is_inner && at.as_int().is_none());
    let index = [*moving.first()?].into_iter().chain(outer).nth(nth)?;
    let later = reachable(system, vec![exit.target]);
    let stays = |var| {
        let mut steps = system.transitions.iter().filter(|step| later.contains(&step.source));
        steps.all(|step| step.target == Pc::BAD || value_after(system, step, var) == Some(var))
    };
    let mut copies = system[exit.target].vars.iter().zip(&exit.updates);
    (!later.contains(&pc) && !copies.any(|(&var, &value)| value == index && stays(var)))
        .then_some(index)
}

/// Where a loop has copied a stretch from or to, if the exit at `place` forgets that for good.
fn forgotten_offset(system: &System, place: usize) -> Option<Term> {
    let exit = &system.transitions[place];
    let (_, turn) = system.outgoing(exit.source).find(|(_, step)| step.target == exit.source)?;
    let stores = turn.updates.iter().filter(|update| matches!(update.node(), Node::Store(..)));
    let accesses = stores.flat_map(|store| store.find_all(|_| true));
    let indices = accesses.filter_map(|part| match *part.node() {
        Node::Select(_, index) | Node::Store(_, index, _) => Some(index),
        _ => None,
    });
    let is_forgotten = |var: &Term| {
        var.sort() == Sort::Int
            && value_after(system, turn, *var) == Some(*var)
            && !exit.updates.contains(var)
    };
    let offset = indices.flat_map(Term::vars).find(is_forgotten)?;
    let is_last =
        exit.target != Pc::BAD && !reachable(system, vec![exit.target]).contains(&exit.source);
    is_last.then_some(offset)
}

/// The array, the index and the value of each store that `step` makes between two loops, if it then
/// forgets the index.
fn planted(system: &System, step: &Transition) -> Vec<[Term; 3]> {
    let is_forgotten = |var: &Term| !step.updates.contains(var);
    let mut found = Vec::new();
    for (&array, &(mut update)) in system[step.target].vars.iter().zip(&step.updates) {
        while let &Node::Store(before, index, value) = update.node() {
            let is_plain = value.as_int().is_some() || value.is_var();
            if is_plain && index.vars().iter().any(is_forgotten) {
                found.push([array, index, value]);
            }
            update = before;
        }
    }
    found.retain(|_| !reachable(system, vec![step.target]).contains(&step.source));
    found
}
