#include <assert.h>
#include <stdlib.h>

extern int __VERIFIER_nondet_int(void);
extern void __VERIFIER_assume(int);

int main(void) {
  int n = __VERIFIER_nondet_int();
  __VERIFIER_assume(1 <= n && n <= 100000);
  int a[n], s[n];
  for (int i = 0; i < n; i++)
    a[i] = __VERIFIER_nondet_int();
  for (int i = 0; i < n; i++)
    __VERIFIER_assume(0 <= a[i] && a[i] <= 100);
  s[0] = a[0];
  for (int i = 1; i < n; i++)
    s[i] = a[i - 1] + a[i];
  for (int k = 1; k < n; k++)
    assert(s[k - 1] <= s[k]);
  return 0;
}

// expect: unsafe, assert on line 19
