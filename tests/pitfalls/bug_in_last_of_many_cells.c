#include <assert.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

extern int __VERIFIER_nondet_int(void);
extern unsigned __VERIFIER_nondet_uint(void);
extern void __VERIFIER_assume(int);

int a[200000];

int main(void) {
  for (int i = 0; i < 199999; i++)
    a[i] = 1;
  for (int i = 0; i < 200000; i++)
    assert(a[i] == 1);
  return 0;
}

// expect: unsafe, assert on line 16
