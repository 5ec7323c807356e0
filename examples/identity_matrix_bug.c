// The whole upper triangle is filled.
// expect: unsafe, assert on line 17
#include <assert.h>

int nd(void);
void assume(int);

int main(void) {
  int n = nd();
  assume(1 <= n && n <= 100);
  int m[100][100];
  for (int r = 0; r < n; r++)
    for (int c = 0; c < n; c++)
      m[r][c] = r <= c;
  for (int r = 0; r < n; r++)
    for (int c = 0; c < n; c++)
      assert(m[r][c] == (r == c ? 1 : 0));
}
