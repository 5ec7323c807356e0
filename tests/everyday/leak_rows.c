#include <stdlib.h>

extern int __VERIFIER_nondet_int(void);

int main(void) {
  int n = __VERIFIER_nondet_int();
  if (n < 1 || n > 1000)
    return 0;
  int **rows = malloc(n * sizeof *rows);
  if (!rows)
    return 0;
  for (int i = 0; i < n; i++)
    rows[i] = malloc(4 * sizeof(int));
  for (int i = 0; i < n; i++)
    free(rows[i]);
  free(rows);
  return 0;
}

// flags: --check leak
// expect: safe
