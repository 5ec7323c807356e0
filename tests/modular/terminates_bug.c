/*@ requires x >= 0 && step >= 0;
    terminates \true;
    assigns \nothing;
*/
int reduce(int x, int step) {
  /*@ loop invariant x >= 0;
      loop assigns x;
      loop variant x;
  */
  while (x >= step)
    x -= step;
  return x;
}

// flags: --modular
// expect: unsafe
