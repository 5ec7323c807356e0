extern int __VERIFIER_nondet_int(void);

int main(void) {
  int x = __VERIFIER_nondet_int();
  int sign;
  if (x > 0)
    sign = 1;
  else
    sign = -1;
  if (sign == 1)
    return 1;
  return 0;
}

// flags: --check uninitialised
// expect: safe
