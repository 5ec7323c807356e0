#include <stdlib.h>

extern int __VERIFIER_nondet_int(void);

static int read_all(int n) {
  int *a = malloc(n * sizeof *a);
  if (!a)
    return -1;
  for (int i = 0; i < n; i++) {
    a[i] = __VERIFIER_nondet_int();
    if (a[i] < 0) {
      free(a);
      return -1;
    }
  }
  free(a);
  return 0;
}

int main(void) { return read_all(5) != 0; }

// flags: --check leak
// expect: safe
