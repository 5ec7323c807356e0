int limit = 10;

/*@ requires x >= 0;
    ensures \result <= 10;
*/
int clamp(int x) {
  return x > limit ? limit : x;
}

// flags: --modular
// expect: unsafe, assert on line 4
