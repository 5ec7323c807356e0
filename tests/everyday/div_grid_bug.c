#include <stdlib.h>

extern int __VERIFIER_nondet_int(void);

int main(void) {
  int grid[3][4] = {{0}};
  int cell = __VERIFIER_nondet_int();
  if (cell < 0 || cell > 12)
    return 0;
  div_t at = div(cell, 4);
  grid[at.quot][at.rem] = 1;
  return 0;
}

// expect: unsafe
