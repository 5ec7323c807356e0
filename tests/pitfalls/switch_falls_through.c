#include <assert.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

extern int __VERIFIER_nondet_int(void);
extern unsigned __VERIFIER_nondet_uint(void);
extern void __VERIFIER_assume(int);

int main(void) {
  int r = 0;
  switch (__VERIFIER_nondet_int()) {
  case 1:
    r++;
  case 2:
    r++;
    break;
  default:
    break;
  }
  assert(r < 2);
  return 0;
}

// expect: unsafe, assert on line 21
