// A loop with two exits: the key is at i, or it is nowhere.
// expect: safe
#include <assert.h>

int linear_search(int n, int a[n], int key) {
  int i = 0;
  while (i < n && a[i] != key)
    i++;
  if (i < n)
    return i;
  for (int k = 0; k < n; k++)
    assert(a[k] != key);
  return -1;
}
