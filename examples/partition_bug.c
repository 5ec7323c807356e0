// Half of the swap is missing.
// expect: unsafe, assert on line 13
#include <assert.h>

int partition(int n, int a[n], int pivot) {
  int small = 0;
  for (int i = 0; i < n; i++)
    if (a[i] < pivot) {
      int t = a[i];
      a[small++] = t;
    }
  for (int k = 0; k < n; k++)
    assert(k < small ? a[k] < pivot : a[k] >= pivot);
  return small;
}
