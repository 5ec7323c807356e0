#include <assert.h>

int a[4];

int fill(int lo, int hi) {
  if (lo == hi) {
    a[lo] = lo;
    return 1;
  }
  int mid = (lo + hi) / 2;
  int left = fill(lo, mid);
  return left + fill(mid + 1, hi);
}

int main(void) {
  int n = nd();
  assume(1 <= n && n <= 3);
  assert(fill(0, n - 1) < 3);
}
