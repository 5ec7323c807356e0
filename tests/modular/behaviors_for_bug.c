/*@ requires -1000 <= x <= 1000;
    behavior small:
      assumes x <= 10;
      ensures \result <= 10;
    behavior large:
      assumes x > 10;
      ensures \result == 10;
*/
int cap(int x) {
  int r = x > 10 ? 10 : x;
  //@ for large: assert r == 10;
  //@ for small: assert r < 10;
  return r;
}

// flags: --modular
// expect: unsafe, assert on line 12
