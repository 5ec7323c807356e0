// The front is sorted, and nothing behind it is smaller.
// expect: safe
#include <assert.h>

void selection_sort(int n, int a[n]) {
  for (int i = 0; i < n; i++) {
    int least = i;
    for (int j = i + 1; j < n; j++)
      if (a[j] < a[least])
        least = j;
    int t = a[i];
    a[i] = a[least];
    a[least] = t;
  }
  for (int k = 1; k < n; k++)
    assert(a[k - 1] <= a[k]);
}
