#include <stdlib.h>

int main(void) {
  int a[5] = {0};
  a[atoi("3")] = 1;
  return 0;
}

// expect: safe
