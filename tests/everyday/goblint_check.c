#include <goblint.h>

int main(void) {
  int a[10], i;
  for (i = 0; i < 10; i++)
    a[i] = 3;
  __goblint_check(a[9] == 3);
  __goblint_check(i == 10);
  return 0;
}

// expect: safe
