#include <assert.h>

extern int nd(void);
extern void assume(int);

long pass(int n, long v) {
  if (n == 0)
    return v;
  return n > 0 ? pass(n - 1, v) : 0.0;
}

int main(void) {
  int n = nd();
  assume(1 <= n && n <= 4);
  assert(pass(n, 9007199254740993L) == 9007199254740993L);
  return 0;
}

// expect: unsafe
