/*@ assigns \nothing;
    behavior negative:
      assumes x < 0;
      ensures \result == -1;
    behavior zero:
      assumes x == 0;
      ensures \result == 0;
    behavior positive:
      assumes x > 0;
      ensures \result == 1;
    complete behaviors;
    disjoint behaviors;
*/
int sign(int x) {
  int s = (x > 0) - (x < 0);
  //@ for negative: assert s < 0;
  return s;
}

// flags: --modular
// expect: safe
