#include <assert.h>
#include <stdlib.h>

extern int __VERIFIER_nondet_int(void);
extern void __VERIFIER_assume(int);

void copy(char *dst, const char *src) {
  while ((*dst++ = *src++) != '\0')
    ;
}

int main(void) {
  int n = __VERIFIER_nondet_int();
  __VERIFIER_assume(1 <= n && n <= 100000);
  char *s = malloc(n + 1), *d = malloc(n);
  if (!s || !d)
    abort();
  for (int i = 0; i < n; i++)
    s[i] = __VERIFIER_nondet_int() ? 'x' : 'y';
  s[n] = '\0';
  copy(d, s);
  for (int k = 0; k <= n; k++)
    assert(d[k] == s[k]);
  free(s);
  free(d);
  return 0;
}

// expect: unsafe, bounds on line 8
