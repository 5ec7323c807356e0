#include <assert.h>
#include <stdio.h>
#include <string.h>

int main(void) {
  char s[4] = "a,b";
  char *p = strpbrk(s, ",");
  s[1] = 0;
  sscanf("x", "%c", p);
  assert(s[1] == 0);
  return 0;
}

// expect: unsafe
