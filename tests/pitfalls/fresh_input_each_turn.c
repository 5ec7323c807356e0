#include <assert.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

extern int __VERIFIER_nondet_int(void);
extern unsigned __VERIFIER_nondet_uint(void);
extern void __VERIFIER_assume(int);

int main(void) {
  int a[2];
  for (int i = 0; i < 2; i++)
    a[i] = __VERIFIER_nondet_int();
  assert(a[0] == a[1]);
  return 0;
}

// expect: unsafe, assert on line 14
