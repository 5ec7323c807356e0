#include <assert.h>
#include <stdlib.h>

extern int __VERIFIER_nondet_int(void);
void reach_error(void) { abort(); }

int main(void) {
  int n = __VERIFIER_nondet_int();
  assert(n > 0);
  if (n <= 0)
    reach_error();
  return 0;
}

// flags: --property unreach-call.prp
// expect: safe
