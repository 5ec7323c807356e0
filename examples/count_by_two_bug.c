// The loop turns once too often.
// expect: unsafe, assert on line 14
#include <assert.h>

int nd(void);
void assume(int);

int main(void) {
  int n = nd();
  assume(0 <= n && n <= 1000);
  int twice = 0;
  for (int i = 0; i <= n; i++)
    twice += 2;
  assert(twice == 2 * n);
}
