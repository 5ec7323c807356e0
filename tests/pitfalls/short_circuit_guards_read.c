#include <assert.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

extern int __VERIFIER_nondet_int(void);
extern unsigned __VERIFIER_nondet_uint(void);
extern void __VERIFIER_assume(int);

int main(void) {
  int a[5] = {1, 2, 3, 4, 5};
  int i = 0;
  while (i < 5 && a[i] > 0)
    i++;
  assert(i == 5);
  return 0;
}

// expect: safe
