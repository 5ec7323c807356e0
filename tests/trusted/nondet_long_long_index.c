int main(void) {
  int billions[3] = {0};
  long long amount = nondet_long_long();
  if (amount > 0)
    billions[amount / 1000000000]++;
  return billions[0];
}

// expect: unsafe
