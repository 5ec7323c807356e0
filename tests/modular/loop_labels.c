/*@ requires 0 <= n <= 1000 && 0 <= start <= 1000;
    ensures \result == start + 1 + 2 * n;
*/
int climb(int start, int n) {
  int h = start + 1;
  /*@ loop invariant 0 <= i <= n && h == \at(h, LoopEntry) + 2 * i;
      loop assigns i, h;
  */
  for (int i = 0; i < n; i++) {
    h += 2;
    //@ assert h == \at(h, LoopCurrent) + 2;
  }
  return h;
}

// flags: --modular
// expect: safe
