#include <assert.h>

int main(void) {
  int is_set = 0;
top:
  if (is_set)
    goto use;
  int x = 5;
  is_set = 1;
  goto top;
use:
  assert(x == 5);
  return 0;
}

// expect: safe
