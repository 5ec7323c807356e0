/*@ requires x >= 0 && step >= 0;
    terminates \true;
*/
int reduce(int x, int step) {
  while (x >= step)
    x -= step;
  return x;
}

// flags: --modular
// expect: unsafe, assert on line 2
