#include <assert.h>
#include <klee/klee.h>

int main(void) {
  int a[3];
  klee_make_symbolic(a, sizeof a, "a");
  klee_assume(a[0] <= a[1]);
  klee_assume(a[1] <= a[2]);
  klee_assert(a[0] <= a[2]);
  return 0;
}

// expect: safe
