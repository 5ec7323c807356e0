//! The form of the systems that the engine gets.

use engine::{Node, Pc, System, Term};

use super::Snippet;
use encoder::Precision;

fn coarse(snippet: &Snippet) -> System {
    snippet.encode(&Precision::default()).system
}

fn variables(system: &System) -> Vec<String> {
    let names = |pc: Pc| system[pc].vars.iter().map(Term::to_string).collect::<Vec<_>>().join(" ");
    system.pcs().skip(2).map(names).collect()
}

fn terms(system: &System) -> Term {
    let parts = system.transitions.iter().flat_map(|t| t.updates.iter().chain([&t.guard]));
    let marker = |&part: &Term| part.equals(Term::var("marker", part.sort()));
    Term::and(parts.map(marker))
}

#[test]
fn branches_do_not_multiply_transitions() {
    let system = coarse(&Snippet::main(
        "int n = nd(), s = 0;
         for (int i = 0; i < n; i++) { if ((nd() || s > 2) && i > 1) s++; else s--; if (nd()) s++; }
         assert(s != 9);",
    ));
    assert_eq!((system.locations.len(), system.transitions.len()), (3, 3));
    let turn = system.transitions.iter().find(|step| step.source == step.target).unwrap();
    assert!(turn.guard.is_literal(), "{}", turn.guard);
}

#[test]
fn what_no_check_depends_on_is_sliced_away() {
    let system = coarse(&Snippet::main(
        "int n = nd(), a[9], sum = 0; assume(n < 9);
         for (int i = 0; i < n; i++) if (a[i] > 0) sum += a[i];
         while (sum > 0) sum--;",
    ));
    assert_eq!(variables(&system), ["n i"]);
}

#[test]
fn a_parameter_is_the_callers_variable() {
    let system = coarse(&Snippet::new(
        "void clear(int *p, int count) { for (int i = 0; i < count; i++) p[i] = 0; }
         int main(void) { int n = nd(); assume(n > 1); int a[n]; clear(a, n - 1); assert(!a[0]); }",
    ));
    assert_eq!(variables(&system), ["n a i"]);
}

#[test]
fn a_bounded_unsigned_counter_needs_no_wrapping() {
    let snippet =
        Snippet::main("unsigned n = nondet_uint(), i = 0; while (i < n) i++; assert(i == n);");
    let system = snippet.encode(&Precision::exact()).system;
    assert!(terms(&system).find_all(|term| matches!(term.node(), Node::Mod(..))).is_empty());
    assert_eq!(coarse(&snippet).incoming(Pc::BAD).count(), 1);
}

#[test]
fn the_system_grows_linearly_with_the_program() {
    let pieces = [
        "if (nd()) x++; else y += 2; assert(x != -y);",
        "for (int i = 0; i < n; i++) a[i & 7] = x; x++; assert(a[0] < x);",
        "if (nd()) for (int i = 0; i < n; i++) x++; assert(x > 0);",
    ];
    for piece in pieces {
        let size = |count: usize| {
            let start = "int x = 1, y = 0, n = nd(), a[8];";
            let system = coarse(&Snippet::main(&format!("{start} {}", piece.repeat(count))));
            terms(&system).size() + system.transitions.len()
        };
        assert!(size(100) <= 6 * size(20), "{piece}");
    }
}
