/*@ requires 0 <= x < 100;
    ensures \result == 2 * x + 1;
*/
int odd(int x) {
  int y = x;
  /*@ requires y >= 0;
      assigns y;
      ensures y == 2 * \old(y);
  */
  y += y;
  return y + 1;
}

// flags: --modular
// expect: safe
