#include <assert.h>
#include <stdio.h>
#include <string.h>

int main(void) {
  char label[8];
  snprintf(label, sizeof label, "item-%d", 12345);
  assert(strlen(label) < sizeof label);
  return 0;
}

// expect: safe
