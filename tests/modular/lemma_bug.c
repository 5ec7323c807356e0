/*@ lemma half_is_smaller: \forall integer x; x >= 0 ==> x / 2 < x; */

/*@ requires x >= 2;
    assigns \nothing;
    ensures \result < x;
*/
int half(int x) {
  return x / 2;
}

// flags: --modular
// expect: unsafe, assert on line 1
