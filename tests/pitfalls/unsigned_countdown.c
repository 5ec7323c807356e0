#include <assert.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

extern int __VERIFIER_nondet_int(void);
extern unsigned __VERIFIER_nondet_uint(void);
extern void __VERIFIER_assume(int);

int main(void) {
  int a[4] = {0};
  for (unsigned i = 3; i >= 0; i--)
    a[i] = 1;
  return 0;
}

// expect: unsafe, bounds on line 13
