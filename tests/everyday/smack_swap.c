#include "smack.h"
#include <assert.h>

int main(void) {
  int a[2] = {__VERIFIER_nondet_int(), __VERIFIER_nondet_int()};
  assume(a[0] < a[1]);
  int t = a[0];
  a[0] = a[1];
  a[1] = t;
  assert(a[0] > a[1]);
  return 0;
}

// expect: safe
