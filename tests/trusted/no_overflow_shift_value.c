extern int __VERIFIER_nondet_int(void);

int main(void) {
  int kilobytes = __VERIFIER_nondet_int();
  if (kilobytes < 0)
    return 0;
  int bytes = kilobytes << 10;
  return bytes == 1;
}

// flags: --property no-overflow.prp
// expect: unsafe
