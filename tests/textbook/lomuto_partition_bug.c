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
  int pivot = a[n - 1], p = 0;
  for (int i = 0; i < n - 2; i++)
    if (a[i] < pivot) {
      int t = a[i];
      a[i] = a[p];
      a[p++] = t;
    }
  a[n - 1] = a[p];
  a[p] = pivot;
  for (int k = 0; k < n; k++)
    assert(k < p ? a[k] < pivot : a[k] >= pivot);
  return 0;
}

// expect: unsafe, assert on line 23
