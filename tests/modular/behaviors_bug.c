/*@ assigns \nothing;
    behavior negative:
      assumes x < 0;
      ensures \result == -1;
    behavior positive:
      assumes x > 0;
      ensures \result == 1;
    complete behaviors;
    disjoint behaviors;
*/
int sign(int x) {
  return (x > 0) - (x < 0);
}

// flags: --modular
// expect: unsafe, assert on line 8
