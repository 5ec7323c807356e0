#include <assert.h>

extern int nd(void);
extern void assume(int);

int gap(int n, int *p, int *q) {
  if (n == 0)
    return *p - *q;
  for (int *r = 0;; r = &(int){n})
    if (r)
      return gap(n - 1, r, p);
}

int main(void) {
  int n = nd(), z = 0;
  assume(2 <= n && n <= 4);
  assert(gap(n, &z, &z) == 0);
  return 0;
}

// expect: unsafe
