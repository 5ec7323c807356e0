extern int __VERIFIER_nondet_int(void);

int main(void) {
  int n = __VERIFIER_nondet_int();
  if (n > 10000)
    return 0;
  long pairs = 0;
  for (int i = 0; i < n; i++)
    for (int j = i + 1; j < n; j++)
      pairs++;
  return 0;
}

// flags: --check termination
// expect: safe
