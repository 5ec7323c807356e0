#include <assert.h>
#include <stdlib.h>

extern int __VERIFIER_nondet_int(void);
extern void __VERIFIER_assume(int);

int main(void) {
  int n = __VERIFIER_nondet_int();
  __VERIFIER_assume(1 <= n && n <= 100000);
  int a[n];
  for (int i = 0; i < n; i++)
    a[i] = __VERIFIER_nondet_int();
  int count[10] = {0};
  for (int i = 0; i < n; i++)
    if (a[i] >= 0)
      count[a[i] % 10]++;
  for (int d = 0; d < 10; d++)
    assert(0 <= count[d] && count[d] <= n);
  return 0;
}

// expect: safe
