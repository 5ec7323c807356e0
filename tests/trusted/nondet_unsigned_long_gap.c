#include <assert.h>

int main(void) {
  unsigned long bytes = nondet_unsigned_long();
  if (bytes < 1000000000000UL)
    assert(bytes <= 4294967295UL);
  return 0;
}

// expect: unsafe
