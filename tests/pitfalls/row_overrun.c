#include <assert.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

extern int __VERIFIER_nondet_int(void);
extern unsigned __VERIFIER_nondet_uint(void);
extern void __VERIFIER_assume(int);

int main(void) {
  int g[3][4] = {{0}};
  int c = __VERIFIER_nondet_int();
  __VERIFIER_assume(0 <= c && c <= 4);
  g[1][c] = 1;
  return 0;
}

// expect: unsafe, bounds on line 14
