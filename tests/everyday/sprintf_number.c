#include <stdio.h>
#include <string.h>

extern int __VERIFIER_nondet_int(void);

int main(void) {
  char text[12];
  sprintf(text, "%d", __VERIFIER_nondet_int());
  return strlen(text) == 0;
}

// expect: safe
