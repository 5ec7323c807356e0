#include <stdlib.h>

int main(void) {
  int *p = malloc(4 * sizeof(int));
  p[0] = 1;
  p = malloc(8 * sizeof(int));
  p[0] = 2;
  free(p);
  return 0;
}

// flags: --property valid-memsafety.prp
// expect: unsafe
