/*@ requires x >= 0;
    terminates \true;
    assigns \nothing;
    ensures 0 <= \result < 7;
*/
int weekday(int x) {
  /*@ loop invariant x >= 0;
      loop assigns x;
      loop variant x;
  */
  while (x >= 7)
    x -= 7;
  return x;
}

// flags: --modular
// expect: safe
