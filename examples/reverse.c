// Two indices close in: the ends are done, and the middle is untouched.
// expect: safe
#include <assert.h>

void reverse(int n, int a[n], int before[n]) {
  for (int i = 0; i < n; i++)
    before[i] = a[i];
  for (int lo = 0, hi = n - 1; lo < hi; lo++, hi--) {
    int t = a[lo];
    a[lo] = a[hi];
    a[hi] = t;
  }
  for (int k = 0; k < n; k++)
    assert(a[k] == before[n - 1 - k]);
}
