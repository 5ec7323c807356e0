int nondet_int(void);

static int clamp(int x) {
  int r = x > 9 ? 9 : x;
  __CPROVER_postcondition(0 <= r && r <= 9, "a digit");
  return r;
}

int main(void) {
  clamp(nondet_int());
  return 0;
}

// expect: unsafe
