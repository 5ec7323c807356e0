#include <assert.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

extern int __VERIFIER_nondet_int(void);
extern unsigned __VERIFIER_nondet_uint(void);
extern void __VERIFIER_assume(int);

int main(void) {
  int a[50];
  memset(a, 0xff, sizeof a);
  int i = __VERIFIER_nondet_int();
  __VERIFIER_assume(0 <= i && i < 50);
  assert(a[i] == -1);
  return 0;
}

// expect: safe
