int nondet_int(void);

int main(void) {
  int a[2] = {nondet_int(), nondet_int()};
  int low = a[0] > a[1] ? a[0] : a[1];
  __ESBMC_assert(low <= a[0], "least element");
  return 0;
}

// expect: unsafe
