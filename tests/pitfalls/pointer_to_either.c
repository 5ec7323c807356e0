#include <assert.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

extern int __VERIFIER_nondet_int(void);
extern unsigned __VERIFIER_nondet_uint(void);
extern void __VERIFIER_assume(int);

int main(void) {
  int a[3] = {0}, b[3] = {0};
  int *p = __VERIFIER_nondet_int() ? a : b;
  p[2] = 1;
  assert(a[2] + b[2] == 1);
  return 0;
}

// expect: safe
