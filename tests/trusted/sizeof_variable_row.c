#include <assert.h>

extern int nd(void);
extern void assume(int);

int main(void) {
  int n = nd(), i = 0;
  assume(2 <= n && n <= 4);
  int m[n][n];
  unsigned long size = sizeof m[i++];
  assert(i == 0);
  return size == 0;
}

// expect: unsafe
