int nondet_int(void);

int main(void) {
  int days[7] = {0};
  int day = nondet_int();
  klee_assume(day >= 0);
  klee_assume(day < 7);
  days[day] = 1;
  return 0;
}

// expect: safe
