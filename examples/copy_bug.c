// The loop runs past the end of both arrays.
// expect: unsafe, bounds on line 7
#include <assert.h>

void copy(int n, int from[n], int to[n]) {
  for (int i = 0; i <= n; i++)
    to[i] = from[i];
  for (int k = 0; k < n; k++)
    assert(to[k] == from[k]);
}
