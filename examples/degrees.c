// Each row of an adjacency matrix is counted into a cell of its own.
// expect: safe
#include <assert.h>

int nondet_int(void);
void assume(int);

void degrees(int n, int m[n][n], int degree[n]) {
  for (int r = 0; r < n; r++) {
    degree[r] = 0;
    for (int c = 0; c < n; c++)
      if (m[r][c] != 0)
        degree[r]++;
  }
}

int main(void) {
  int n = nondet_int();
  assume(1 <= n && n <= 1000);
  int m[n][n], degree[n];
  for (int r = 0; r < n; r++)
    for (int c = 0; c < n; c++)
      m[r][c] = nondet_int();
  degrees(n, m, degree);
  int x = nondet_int(), edges = 0;
  assume(0 <= x && x < n);
  for (int c = 0; c < n; c++)
    if (m[x][c] != 0)
      edges++;
  assert(edges == degree[x]);
  return 0;
}
