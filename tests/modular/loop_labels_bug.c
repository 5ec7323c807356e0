/*@ requires 0 <= n <= 1000;
*/
int climb(int n) {
  int h = 0;
  /*@ loop invariant 0 <= i <= n && h == \at(h, LoopEntry) + 2 * i;
      loop assigns i, h;
  */
  for (int i = 0; i < n; i++) {
    h += 2;
    //@ assert \at(h, LoopCurrent) == \at(h, LoopEntry);
  }
  return h;
}

// flags: --modular
// expect: unsafe, assert on line 10
