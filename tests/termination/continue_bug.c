extern int __VERIFIER_nondet_int(void);

int main(void) {
  int a[6], i = 0, positive = 0;
  for (int k = 0; k < 6; k++)
    a[k] = __VERIFIER_nondet_int();
  while (i < 6) {
    if (a[i] <= 0) {
      continue;
    }
    positive++;
    i++;
  }
  return 0;
}

// flags: --check termination
// expect: unsafe
