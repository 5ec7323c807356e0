#include <assert.h>

#define MAX(x, y) ({ __auto_type x_ = (x); __auto_type y_ = (y); x_ > y_ ? x_ : y_; })

extern int __VERIFIER_nondet_int(void);

int main(void) {
  int a = __VERIFIER_nondet_int(), b = __VERIFIER_nondet_int();
  int m = MAX(a, b);
  assert(m >= a && m >= b);
  return 0;
}

// expect: safe
