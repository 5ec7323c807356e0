#include <stdlib.h>

int main(void) {
  char *buffer = malloc(8);
  buffer = malloc(16);
  free(buffer);
  return 0;
}

// flags: --check leak
// expect: unsafe
