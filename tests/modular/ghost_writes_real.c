/*@ ensures \result == 1; */
int one(void) {
  int x = 0;
  //@ ghost x = 1;
  return x;
}

// flags: --modular
// expect: unknown
