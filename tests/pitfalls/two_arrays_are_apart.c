#include <assert.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

extern int __VERIFIER_nondet_int(void);
extern unsigned __VERIFIER_nondet_uint(void);
extern void __VERIFIER_assume(int);

int main(void) {
  int a[2], b[2];
  a[0] = 1;
  b[0] = 2;
  assert(a[0] == b[0]);
  return 0;
}

// expect: unsafe, assert on line 14
