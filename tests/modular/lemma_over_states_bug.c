/*@ lemma nothing_changes{K, L}: \forall int *a; \at(a[0], K) == \at(a[0], L); */

void idle(void) {}

// flags: --modular
// expect: unsafe, assert on line 1
