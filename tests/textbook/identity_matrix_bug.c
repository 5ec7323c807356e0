#include <assert.h>
#include <stdlib.h>

extern int __VERIFIER_nondet_int(void);
extern void __VERIFIER_assume(int);

int main(void) {
  int n = __VERIFIER_nondet_int();
  __VERIFIER_assume(1 <= n && n <= 100000);
  __VERIFIER_assume(n <= 500);
  int m[n][n];
  for (int r = 0; r < n; r++)
    for (int c = 0; c < n; c++)
      m[r][c] = r <= c;
  for (int r = 0; r < n; r++)
    for (int c = 0; c < n; c++)
      assert(m[r][c] == (r == c ? 1 : 0));
  return 0;
}

// expect: unsafe, assert on line 17
