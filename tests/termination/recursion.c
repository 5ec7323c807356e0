extern int __VERIFIER_nondet_int(void);

static long triangle(int n) {
  return n <= 0 ? 0 : n + triangle(n - 1);
}

int main(void) {
  int n = __VERIFIER_nondet_int();
  if (n <= 10000)
    triangle(n);
  return 0;
}

// flags: --check termination
// expect: safe
