// Only the last two cells are added.
// expect: unsafe, assert on line 13
#include <assert.h>

void assume(int);

void prefix_sums(int n, int a[n], int sum[n]) {
  assume(n >= 1);
  sum[0] = a[0];
  for (int i = 1; i < n; i++)
    sum[i] = a[i - 1] + a[i];
  for (int k = 1; k < n; k++)
    assert(sum[k] - sum[k - 1] == a[k]);
}
