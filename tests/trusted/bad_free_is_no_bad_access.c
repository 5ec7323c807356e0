#include <stdlib.h>

int main(void) {
  int *p = malloc(sizeof *p);
  *p = 1;
  free(p);
  free(p);
}

// flags: --property valid-deref.prp
// expect: safe
