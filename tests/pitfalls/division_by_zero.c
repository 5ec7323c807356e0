#include <assert.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

extern int __VERIFIER_nondet_int(void);
extern unsigned __VERIFIER_nondet_uint(void);
extern void __VERIFIER_assume(int);

int main(void) {
  int d = __VERIFIER_nondet_int();
  __VERIFIER_assume(-3 <= d && d <= 3);
  int q = 60 / d;
  assert(q <= 60);
  return 0;
}

// expect: unsafe, div-by-zero on line 13
