/*@ predicate within(integer x, integer hi) = 0 <= x < hi;
    predicate within(integer x, integer lo, integer hi) = lo <= x <= hi;
*/

/*@ requires n > 0 && within(x, 0, n);
    ensures within(\result, n);
*/
int wrap(int x, int n) {
  return x > n ? x - n : x;
}

// flags: --modular
// expect: unsafe, assert on line 6
