#include <assert.h>

int main(void) {
  long long stamp = nondet_u32();
  assert(stamp >= 0);
  return 0;
}

// expect: safe
