extern int __VERIFIER_nondet_int(void);

int main(void) {
  int out[2];
  int n = 0;
  switch (__VERIFIER_nondet_int()) {
  case 2:
    out[n++] = 2;
    __attribute__((fallthrough));
  case 1:
    out[n++] = 1;
    __attribute__((fallthrough));
  default:
    out[n++] = 0;
  }
  return out[0];
}

// expect: unsafe
