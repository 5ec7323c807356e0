#include <assert.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

extern int __VERIFIER_nondet_int(void);
extern unsigned __VERIFIER_nondet_uint(void);
extern void __VERIFIER_assume(int);

void both(int *x, int *y) {
  x[0] = 1;
  y[0] = 2;
  assert(x[0] == 1);
}

int main(void) {
  int a[1];
  both(a, a);
  return 0;
}

// expect: unsafe, assert on line 13
