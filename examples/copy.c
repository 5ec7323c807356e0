// One invariant speaks of two arrays.
// expect: safe
#include <assert.h>

void copy(int n, int from[n], int to[n]) {
  for (int i = 0; i < n; i++)
    to[i] = from[i];
  for (int k = 0; k < n; k++)
    assert(to[k] == from[k]);
}
