#include <assert.h>
int count;
extern int total __asm__("count");
void bump(void) { count++; }
void step(void) __asm__("bump");
int main(void) {
  step();
  assert(count == 0);
  return 0;
}

// expect: unsafe
