/*@ assigns \nothing;
    ensures \result >= 0;
*/
int halve(int x) {
  //@ admit x >= 0;
  int h = x / 2;
  //@ check h <= x;
  return h;
}

// flags: --modular
// expect: safe
