// The copy has no room for the terminator.
// expect: unsafe, bounds on line 10
#include <assert.h>
#include <stdlib.h>

int nd(void);
void assume(int);

void copy(char *to, const char *from) {
  while ((*to++ = *from++) != '\0')
    ;
}

int main(void) {
  int n = nd();
  assume(1 <= n && n <= 1000);
  char *text = malloc(n + 1), *twin = malloc(n);
  for (int i = 0; i < n; i++)
    text[i] = nd() ? 'x' : 'y';
  text[n] = '\0';
  copy(twin, text);
  for (int k = 0; k <= n; k++)
    assert(twin[k] == text[k]);
  free(text);
  free(twin);
}
