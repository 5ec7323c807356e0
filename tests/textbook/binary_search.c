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
  for (int i = 1; i < n; i++)
    __VERIFIER_assume(a[i - 1] <= a[i]);
  int key = __VERIFIER_nondet_int();
  int lo = 0, hi = n;
  while (lo < hi) {
    int mid = lo + (hi - lo) / 2;
    if (a[mid] < key)
      lo = mid + 1;
    else
      hi = mid;
  }
  assert(lo == n || a[lo] >= key);
  for (int k = 0; k < lo; k++)
    assert(a[k] < key);
  return 0;
}

// expect: safe
