#include <assert.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

extern int __VERIFIER_nondet_int(void);
extern unsigned __VERIFIER_nondet_uint(void);
extern void __VERIFIER_assume(int);

int main(void) {
  unsigned char b[2] = {255, 0};
  b[0]++;
  b[1]--;
  assert(b[0] == 0 && b[1] == 255);
  return 0;
}

// expect: safe
