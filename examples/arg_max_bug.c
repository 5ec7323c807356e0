// Each cell is compared with its neighbour, not with the best so far.
// expect: unsafe, assert on line 19
#include <assert.h>

int nd(void);
void assume(int);

int main(void) {
  int n = nd();
  assume(1 <= n && n <= 1000);
  int a[n];
  for (int i = 0; i < n; i++)
    a[i] = nd();
  int best = 0;
  for (int i = 1; i < n; i++)
    if (a[i] > a[i - 1])
      best = i;
  for (int k = 0; k < n; k++)
    assert(a[k] <= a[best]);
}
