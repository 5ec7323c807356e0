//! Systems and solutions as SMT-LIB text.

use engine::{Call, Pc, SumNames, System, Term, Transition};

/// A larger guard is listed on one line, since its conjuncts would each repeat what they share.
const SPLIT_GUARD: usize = 400;

/// The system as clauses in CHC-COMP's format: `sat` means safe. A quantifier or a sum in a
/// specification takes them beyond it, to a `forall` in a body or a recursive function.
pub fn clauses(system: &System) -> String {
    let name = |pc: Pc| format!("|pc={}|", pc.0);
    let (mut text, mut summations) = (String::new(), SumNames::default());
    for pc in system.pcs().filter(|&pc| pc > Pc::BAD) {
        let sorts: Vec<_> = system[pc].vars.iter().map(|var| var.sort().to_string()).collect();
        text += &format!("; {}\n", system[pc].name.replace(char::is_control, " "));
        text += &format!("(declare-fun {} ({}) Bool)\n", name(pc), sorts.join(" "));
    }
    // The format has exactly one query, so failures meet in a predicate.
    text += &format!("; a check has failed\n(declare-fun {} () Bool)\n", name(Pc::BAD));
    for step @ Transition { source, target, inputs, guard, updates, .. } in &system.transitions {
        let state = &system[*source].vars;
        let next =
            |(place, update): (usize, &Term)| Term::var(&format!("next {place}"), update.sort());
        let next: Vec<_> = updates.iter().enumerate().map(next).collect();
        let premise = |call: Call| application(&name(call.callee), call.arguments);
        let mut body: Vec<_> = system.premises(step).into_iter().map(premise).collect();
        let parts = [guard.ground_part()].into_iter().chain(guard.universals());
        body.extend(parts.map(|part| closed(part, &mut summations)));
        body.extend(
            next.iter()
                .zip(updates)
                .map(|(var, new)| format!("(= {var} {})", summations.text(*new))),
        );
        let head = application(&name(*target), next.iter().copied());
        text += &clause(&[state, inputs, &next].map(|vars| &vars[..]).concat(), &body, &head);
    }
    let query = clause(&[], &[name(Pc::BAD)], "false");
    format!("(set-logic HORN)\n\n{}{text}{query}\n(check-sat)\n", summations.definitions())
}

/// A conjunct of a guard, for all values of its bound variables.
fn closed(conjunct: Term, summations: &mut SumNames) -> String {
    let vars: Vec<_> = (0..).map(Term::bound).take(conjunct.arity()).collect();
    let text = summations.text(conjunct);
    if vars.is_empty() { text } else { format!("(forall {} {text})", binders(&vars)) }
}

/// The system as an explicit Init, Tr and Bad over `pc`. A variable that is not assigned is kept.
pub fn listing(system: &System) -> String {
    let (mut text, mut summations) = (String::new(), SumNames::default());
    for pc in system.pcs() {
        text += &format!("pc {}: {} {}\n", pc.0, system[pc].name, binders(&system[pc].vars));
    }
    text += &format!("\nInit: pc = {}\nBad: pc = {}\nTr:\n", Pc::INIT.0, Pc::BAD.0);
    for Transition { source, target, guard, updates, calls, .. } in &system.transitions {
        text += &format!("  pc = {} and pc' = {}\n", source.0, target.0);
        let ground = guard.ground_part();
        let conjuncts =
            if ground.size() <= SPLIT_GUARD { ground.conjuncts() } else { vec![ground] };
        let conjuncts = conjuncts.into_iter().chain(guard.universals());
        text.extend(
            conjuncts.map(|conjunct| format!("    {}\n", closed(conjunct, &mut summations))),
        );
        for Call { callee, arguments } in calls {
            text += &format!(
                "    call {}\n",
                application(&format!("pc{}", callee.0), arguments.clone())
            );
        }
        let changes = system[*target].vars.iter().zip(updates).filter(|(var, new)| var != new);
        text.extend(changes.map(|(var, new)| format!("    {var}' = {}\n", summations.text(*new))));
    }
    summations.definitions() + &text
}

fn clause(vars: &[Term], body: &[String], head: &str) -> String {
    let vars = if vars.is_empty() { "((unused Bool))".into() } else { binders(vars) };
    let body = body.join("\n           ");
    format!("\n(assert (forall {vars}\n  (=> (and {body})\n      {head})))\n")
}

pub(super) fn application(name: &str, arguments: impl IntoIterator<Item = Term>) -> String {
    let arguments: String = arguments.into_iter().map(|term| format!(" {term}")).collect();
    if arguments.is_empty() { name.into() } else { format!("({name}{arguments})") }
}

fn binders(vars: &[Term]) -> String {
    let binders: Vec<_> = vars.iter().map(|var| format!("({var} {})", var.sort())).collect();
    format!("({})", binders.join(" "))
}

/// A `define-fun` whose body is the conjunction of `parts`. What they mention besides the
/// parameters is bound by `quantifier`.
pub(super) fn definition(
    name: &str,
    parameters: &[Term],
    parts: &[Term],
    quantifier: &str,
) -> String {
    let closed = |part: &Term| {
        let mut free = part.vars();
        free.retain(|var| !parameters.contains(var));
        free.sort_by_cached_key(Term::to_string);
        if free.is_empty() {
            part.to_string()
        } else {
            format!("({quantifier} {} {part})", binders(&free))
        }
    };
    let parts: Vec<_> = parts.iter().map(closed).collect();
    let body = match &parts[..] {
        [] => "true".into(),
        [only] => only.clone(),
        _ => format!("(and {})", parts.join("\n       ")),
    };
    format!("(define-fun {name} {} Bool\n  {body})", binders(parameters))
}
