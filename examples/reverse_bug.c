// The indices cross, so every pair is swapped back.
// expect: unsafe, assert on line 14
#include <assert.h>

void reverse(int n, int a[n], int before[n]) {
  for (int i = 0; i < n; i++)
    before[i] = a[i];
  for (int lo = 0, hi = n - 1; lo < n; lo++, hi--) {
    int t = a[lo];
    a[lo] = a[hi];
    a[hi] = t;
  }
  for (int k = 0; k < n; k++)
    assert(a[k] == before[n - 1 - k]);
}
