//! The graph should read like its source, since invariants are guessed from it and shown in it.

use frontend::cfg::{Action, LoopKind, Name, Role};

use crate::programs::whole;

/// The variables of a program, in alphabetical order.
fn variables(text: &str) -> String {
    let (cfg, _) = crate::lower(&whole(text)).unwrap();
    let mut names: Vec<_> = cfg.unique_names().values().cloned().collect();
    names.sort();
    names.join(" ")
}

/// What can be named at the last loop.
fn names_at_loop(text: &str) -> String {
    let (cfg, _) = crate::lower(&whole(text)).unwrap();
    let last = cfg.loops.values().rfind(|l| l.kind == LoopKind::Statement).unwrap();
    let visible = cfg.visible(last.scope);
    let spell = |(var, name): &(_, &Name)| match &cfg.vars[*var].role {
        Role::Offset { base: Some(base) } => format!("{name}-{base}"),
        _ => name.spell(&["k", "l"]),
    };
    visible.iter().map(spell).collect::<Vec<_>>().join(" ")
}

#[test]
fn calls_and_allocations_leave_no_bookkeeping() {
    let text =
        "int sum(int *v, int n) { int s = 0; for (int i = 0; i < n; i++) s += v[i]; return s; }
--
        int n = nd(); int *a; a = malloc(n * sizeof *a); int total = sum(a, n); free(a);";
    assert_eq!(variables(text), "a i n s total");
}

#[test]
fn a_pointer_walk_is_an_index() {
    let text = "int a[9]; for (int *p = a, *end = a + 9; p < end; p++) *p = 0;";
    assert_eq!(variables(text), "a p@offset");
    assert_eq!(names_at_loop(text), "p-a a[k]");
}

#[test]
fn a_callee_has_its_own_names_for_memory() {
    let text = "struct v { int *data, n; };
        void clear(struct v *v, int m[][2]) { for (int i = 0; i < v->n; i++) v->data[i] = m[i][0]; }
--
        int cells[5], grid[5][2]; struct v list = { cells, 5 }; clear(&list, grid);";
    assert_eq!(names_at_loop(text), "i m[k][l] v->data[k] v->n");
}

#[test]
fn whole_arrays_are_set_and_copied_without_a_loop() {
    let text = "int n = nd(); int a[n], *b = malloc(n * sizeof *b);
                memset(a, 0, sizeof a); memcpy(b, a, n * sizeof *a); return b[0];";
    let (cfg, _) = crate::lower(&whole(text)).unwrap();
    assert!(cfg.loops.values().all(|hidden| hidden.head.is_none()));
    assert!(cfg.graph.edge_weights().any(|edge| matches!(edge.action, Action::Copy { .. })));
}

#[test]
fn a_wrapper_is_blamed_at_its_call() {
    let text =
        "void __VERIFIER_assert(int c) { if (!c) reach_error(); }\n--\n__VERIFIER_assert(nd());";
    let (cfg, sources) = crate::lower(&whole(text)).unwrap();
    let blamed: Vec<_> =
        cfg.checks.values().map(|check| sources.snippet(check.site.span)).collect();
    assert_eq!(blamed, ["nd()"]);
}

#[test]
fn rows_allocated_in_a_loop_are_a_matrix() {
    let text = "int r = nd(), c = nd(), **m = malloc(r * sizeof *m);
                for (int i = 0; i < r; i++) m[i] = malloc(c * sizeof **m);";
    assert!(names_at_loop(text).contains("m[k][l]"));
    assert!(!variables(text).contains("row"));
}

#[test]
fn a_buffer_for_one_turn_is_a_plain_array() {
    let text =
        "for (int n = 1; n < 9; n++) { int *t = malloc(n * sizeof *t); t[n - 1] = 0; free(t); }";
    assert_eq!(variables(text), "n t t@length");
}

#[test]
fn a_growing_vector_is_one_block() {
    let text = "int *v = 0, n = 0;
                while (nd()) { int *larger = realloc(v, (n + 1) * sizeof *v); v = larger; v[n++] = 0; }";
    assert!(names_at_loop(text).contains("v[k]"));
}
