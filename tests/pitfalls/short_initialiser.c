#include <assert.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

extern int __VERIFIER_nondet_int(void);
extern unsigned __VERIFIER_nondet_uint(void);
extern void __VERIFIER_assume(int);

int main(void) {
  int a[100] = {4, [7] = 9};
  int i = __VERIFIER_nondet_int();
  __VERIFIER_assume(0 <= i && i < 100);
  assert(a[i] == (i == 0 ? 4 : i == 7 ? 9 : 0));
  return 0;
}

// expect: safe
