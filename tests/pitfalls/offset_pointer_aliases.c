#include <assert.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

extern int __VERIFIER_nondet_int(void);
extern unsigned __VERIFIER_nondet_uint(void);
extern void __VERIFIER_assume(int);

int main(void) {
  int a[8] = {0};
  int *p = a + 3;
  p[1] = 5;
  assert(a[4] == 0);
  return 0;
}

// expect: unsafe, assert on line 14
