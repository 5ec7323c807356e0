extern void abort(void);
extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }

int misses;
void __VERIFIER_assert(int cond) {
  if (!cond)
    misses++;
}

int main(void) {
  __VERIFIER_assert(__VERIFIER_nondet_int() > 0);
  if (misses > 1)
    reach_error();
  return 0;
}

// flags: --property unreach-call.prp
// expect: safe
