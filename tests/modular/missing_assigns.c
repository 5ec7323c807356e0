int total;

/*@ ensures \result == 0; */
int bump(void) {
  total = total;
  return 0;
}

/*@ ensures total == \old(total); */
void keep(void) { bump(); }

// flags: --modular
// expect: unknown
