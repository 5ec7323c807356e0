#include <assert.h>
#include <stdlib.h>

extern int __VERIFIER_nondet_int(void);
extern void __VERIFIER_assume(int);

int main(void) {
  int n = __VERIFIER_nondet_int();
  __VERIFIER_assume(1 <= n && n <= 100000);
  int a[n];
  for (int i = 0; i < n; i++)
    a[i] = i < 7 ? 2 * i + 42 : 2 * i + 41;
  int j = __VERIFIER_nondet_int();
  __VERIFIER_assume(0 <= j && j < n);
  assert(a[j] - 2 * j == 42);
  return 0;
}

// expect: unsafe, assert on line 15
