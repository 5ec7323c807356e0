#include <stdio.h>

int main(void) {
  char line[6];
  int at = snprintf(line, sizeof line, "%s", "overlong");
  snprintf(line + at, 4, "!");
  return line[0] != 'o';
}

// expect: unsafe
