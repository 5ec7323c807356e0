#include <assert.h>
#include <stdio.h>

int nd(void);
int x;

int *slot(int n) {
  if (n <= 0)
    return &x;
  int *r = slot(n - 1);
  x = 0;
  if (n == 41)
    sscanf("7", "%d", r);
  assert(x == 0);
  return r;
}

int main(void) {
  slot(nd());
  return 0;
}

// expect: unsafe
