#include <string.h>

int main(void) {
  struct { int count; char name[5]; } entry = {0};
  strcpy(entry.name, "hello");
}
