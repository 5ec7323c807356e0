#include <stdlib.h>

extern int __VERIFIER_nondet_int(void);

int main(void) {
  int n = __VERIFIER_nondet_int();
  if (n < 1 || n > 100000)
    return 0;
  int *a = malloc(n * sizeof *a);
  if (!a)
    return 0;
  for (int i = 0; i < n; i++)
    a[i] = i;
  int status = 0;
  if (a[n - 1] > 5)
    status = 1;
  free(a);
  return status;
}

// flags: --check uninitialised
// expect: safe
