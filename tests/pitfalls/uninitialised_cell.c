#include <assert.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

extern int __VERIFIER_nondet_int(void);
extern unsigned __VERIFIER_nondet_uint(void);
extern void __VERIFIER_assume(int);

int main(void) {
  int a[4];
  a[0] = 1;
  assert(a[1] == a[2]);
  return 0;
}

// expect: unsafe, assert on line 13
