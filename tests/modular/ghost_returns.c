/*@ ensures \result == 1; */
int one(void) {
  //@ ghost return 1;
  return 0;
}

// flags: --modular
// expect: error
