#include <assert.h>
#include <stdint.h>

int main(void) {
  int64_t size = nondet_int64_t();
  int narrow = (int)size;
  assert(narrow == size);
  return 0;
}

// expect: unsafe
