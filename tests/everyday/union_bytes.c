#include <assert.h>

extern unsigned __VERIFIER_nondet_uint(void);

int main(void) {
  union { unsigned word; unsigned char bytes[4]; } u;
  unsigned x = __VERIFIER_nondet_uint();
  u.word = x;
  assert(u.bytes[0] == x % 256);
  return 0;
}

// expect: safe
