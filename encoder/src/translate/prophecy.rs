//! Makes a choice early. A program may pick the value whose cells it counts only after the loops
//! that move them, and those loops need a lemma about that value.
//!
//! The variable gets an arbitrary value at the start, which the input is later assumed to equal. A
//! run reads that input at most once, so each run of the system is still there.

use engine::{Node, Pc, Sort, System, Term};

use super::reach::reachable;

/// Whether there was such a choice.
pub(super) fn choose_early(system: &mut System) -> bool {
    let mut has_chosen = false;
    for place in 0..system.transitions.len() {
        let step = system.transitions[place].clone();
        let later = reachable(system, vec![step.target]);
        if system.has_calls() || step.source == Pc::INIT || later.contains(&step.source) {
            continue;
        }
        let is_earlier =
            |&pc: &Pc| pc > Pc::BAD && reachable(system, vec![pc]).contains(&step.source);
        let mut pairs = system[step.target].vars.iter().zip(&step.updates);
        let choice =
            pairs.find(|&(&var, input)| step.inputs.contains(input) && is_counted(system, var));
        let Some((&var, &input)) = choice else { continue };
        let earlier: Vec<_> = system.pcs().filter(is_earlier).collect();
        if earlier.iter().any(|&pc| system[pc].vars.contains(&var)) {
            continue;
        }
        let early = Term::var(&format!("#early{place}"), Sort::Int);
        earlier.iter().for_each(|pc| system.locations[pc.0].vars.push(var));
        for other in system.transitions.iter_mut().filter(|other| earlier.contains(&other.target)) {
            other.inputs.extend((other.source == Pc::INIT).then_some(early));
            other.updates.push(if other.source == Pc::INIT { early } else { var });
        }
        let late = &mut system.transitions[place];
        late.guard = step.guard & input.equals(var);
        late.updates.iter_mut().for_each(|update| *update = update.replace(input, var));
        has_chosen = true;
    }
    has_chosen
}

/// Whether some loop counts the cells that equal `var`.
fn is_counted(system: &System, var: Term) -> bool {
    let is_count = |part: Term| match *part.node() {
        Node::Ite(test, a, b) if part.sort() == Sort::Int => {
            (a - b).as_int().is_some()
                && matches!(test.node(), Node::IsZero(_))
                && test.contains(var)
                && test.reads().iter().any(|read| !read.contains(var))
        }
        _ => false,
    };
    let turns = system.transitions.iter().filter(|step| step.source == step.target);
    var.sort() == Sort::Int
        && turns.flat_map(|turn| &turn.updates).any(|update| !update.find_all(is_count).is_empty())
}
