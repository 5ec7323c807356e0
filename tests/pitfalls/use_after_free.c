#include <assert.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

extern int __VERIFIER_nondet_int(void);
extern unsigned __VERIFIER_nondet_uint(void);
extern void __VERIFIER_assume(int);

int main(void) {
  int *p = malloc(4 * sizeof *p);
  if (!p)
    return 0;
  p[0] = 1;
  free(p);
  return p[0];
  return 0;
}

// expect: unsafe, pointer on line 16
