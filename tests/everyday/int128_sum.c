#include <assert.h>

extern long __VERIFIER_nondet_long(void);

int main(void) {
  long a = __VERIFIER_nondet_long(), b = __VERIFIER_nondet_long();
  __int128 sum = (__int128)a + b;
  __int128 mean = sum / 2;
  assert(mean == (long)mean);
  return 0;
}

// expect: safe
