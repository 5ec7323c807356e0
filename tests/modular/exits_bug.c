#include <stdlib.h>

void check(int x) {
  if (x < 0)
    exit(1);
}

/*@ exits \false;
    ensures \result >= 0;
*/
int checked(int x) {
  check(x);
  return x;
}

// flags: --modular
// expect: unsafe, assert on line 8
