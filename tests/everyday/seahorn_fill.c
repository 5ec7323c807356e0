#include "seahorn/seahorn.h"

extern int nd(void);

int main(void) {
  int a[20], n = nd();
  assume(0 < n && n <= 20);
  for (int i = 0; i < n; i++)
    a[i] = i;
  sassert(a[n - 1] == n - 1);
  return 0;
}

// expect: safe
