#include <assert.h>
#include <string.h>

int main(void) {
  char line[] = "red green";
  char *word = strtok(line, " ");
  assert(word != NULL);
  return 0;
}

// expect: safe
