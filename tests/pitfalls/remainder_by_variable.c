#include <assert.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

extern int __VERIFIER_nondet_int(void);
extern unsigned __VERIFIER_nondet_uint(void);
extern void __VERIFIER_assume(int);

int main(void) {
  int d = __VERIFIER_nondet_int();
  __VERIFIER_assume(1 <= d && d <= 12);
  assert(12 % d < d);
  return 0;
}

// expect: safe
