// Nothing is ever moved into the first cell.
// expect: unsafe, assert on line 16
#include <assert.h>

void insertion_sort(int n, int a[n]) {
  for (int i = 1; i < n; i++) {
    int x = a[i];
    int j = i;
    while (j > 1 && a[j - 1] > x) {
      a[j] = a[j - 1];
      j--;
    }
    a[j] = x;
  }
  for (int k = 1; k < n; k++)
    assert(a[k - 1] <= a[k]);
}
