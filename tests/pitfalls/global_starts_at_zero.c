#include <assert.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

extern int __VERIFIER_nondet_int(void);
extern unsigned __VERIFIER_nondet_uint(void);
extern void __VERIFIER_assume(int);

int table[5000];

int main(void) {
  int i = __VERIFIER_nondet_int();
  __VERIFIER_assume(0 <= i && i < 5000);
  assert(table[i] == 0);
  return 0;
}

// expect: safe
