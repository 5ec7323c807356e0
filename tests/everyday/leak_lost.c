#include <stdlib.h>

int main(void) {
  char *buffer = malloc(8);
  free(buffer);
  buffer = malloc(16);
  free(buffer);
  return 0;
}

// flags: --check leak
// expect: safe
