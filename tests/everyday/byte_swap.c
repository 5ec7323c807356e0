#include <assert.h>

int main(void) {
  unsigned word = 0x11223344;
  unsigned char *b = (unsigned char *)&word;
  for (int i = 0; i < 2; i++) {
    unsigned char t = b[i];
    b[i] = b[3 - i];
    b[3 - i] = t;
  }
  assert(word == 0x44332211);
  return 0;
}

// expect: safe
