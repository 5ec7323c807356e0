extern int __VERIFIER_nondet_int(void);

int main(void) {
  int n = __VERIFIER_nondet_int();
  if (n < 1 || n > 100000)
    return 0;
  int a[n], zeros = 0;
  for (int i = 1; i < n; i++)
    a[i] = i % 3;
  for (int i = 0; i < n; i++)
    if (a[i] == 0)
      zeros++;
  return zeros > 1;
}

// flags: --check uninitialised
// expect: unsafe
