// Quicksort's inner step keeps two ranges, one on each side of the pivot.
// expect: safe
#include <assert.h>

int partition(int n, int a[n], int pivot) {
  int small = 0;
  for (int i = 0; i < n; i++)
    if (a[i] < pivot) {
      int t = a[i];
      a[i] = a[small];
      a[small++] = t;
    }
  for (int k = 0; k < n; k++)
    if (k < small)
      assert(a[k] < pivot);
    else
      assert(a[k] >= pivot);
  return small;
}
