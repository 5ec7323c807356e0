#include <assert.h>
#include <stdlib.h>

extern int __VERIFIER_nondet_int(void);
extern void __VERIFIER_assume(int);

int main(void) {
  int n = __VERIFIER_nondet_int();
  __VERIFIER_assume(1 <= n && n <= 100000);
  int a[n], b[n];
  for (int i = 0; i < n; i++)
    a[i] = __VERIFIER_nondet_int();
  int m = 0;
  for (int i = 0; i < n; i++)
    if (a[i] >= 0)
      b[m++] = a[i];
  assert(m <= n);
  for (int k = 0; k < m; k++)
    assert(b[k] > 0);
  return 0;
}

// expect: unsafe, assert on line 19
