// The search skips the first cell.
// expect: unsafe, assert on line 12
#include <assert.h>

int linear_search(int n, int a[n], int key) {
  int i = 1;
  while (i < n && a[i] != key)
    i++;
  if (i < n)
    return i;
  for (int k = 0; k < n; k++)
    assert(a[k] != key);
  return -1;
}
