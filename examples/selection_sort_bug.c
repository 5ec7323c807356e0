// The inner loop finds a smaller cell, not the smallest.
// expect: unsafe, assert on line 16
#include <assert.h>

void selection_sort(int n, int a[n]) {
  for (int i = 0; i < n; i++) {
    int least = i;
    for (int j = i + 1; j < n; j++)
      if (a[j] < a[i])
        least = j;
    int t = a[i];
    a[i] = a[least];
    a[least] = t;
  }
  for (int k = 1; k < n; k++)
    assert(a[k - 1] <= a[k]);
}
