/*@ requires 0 <= lo <= hi;
    assigns \nothing;
    ensures \let gap = hi - lo; \let left = \result - lo; 0 <= left && 2 * left <= gap <= 2 * left + 1;
*/
int midpoint(int lo, int hi) {
  int half = (hi - lo) / 2;
  return lo + half;
}

// flags: --modular
// expect: safe
