extern void abort(void);
void reach_error(void) {}
void __VERIFIER_assert(int cond) { if (!(cond)) { ERROR: { reach_error(); abort(); } } }

int main(void) {
  __VERIFIER_assert(__VERIFIER_nondet_uchar() < 255);
}

// flags: --property unreach-call.prp
// expect: unsafe, assert on line 6
