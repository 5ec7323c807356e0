// The front is sorted but for a hole, which moves to where the new value belongs.
// expect: safe
#include <assert.h>

void insertion_sort(int n, int a[n]) {
  for (int i = 1; i < n; i++) {
    int x = a[i];
    int j = i;
    while (j > 0 && a[j - 1] > x) {
      a[j] = a[j - 1];
      j--;
    }
    a[j] = x;
  }
  for (int k = 1; k < n; k++)
    assert(a[k - 1] <= a[k]);
}
