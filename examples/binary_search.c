// Sortedness is a fact about two indices, and the search rests on it.
// expect: safe
#include <assert.h>

void assume(int);

int lower_bound(int n, int a[n], int key) {
  for (int i = 1; i < n; i++)
    assume(a[i - 1] <= a[i]);
  int lo = 0, hi = n;
  while (lo < hi) {
    int mid = lo + (hi - lo) / 2;
    if (a[mid] < key)
      lo = mid + 1;
    else
      hi = mid;
  }
  assert(lo >= n || a[lo] >= key);
  for (int k = 0; k < lo; k++)
    assert(a[k] < key);
  return lo;
}
