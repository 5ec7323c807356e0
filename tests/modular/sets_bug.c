/*@ requires mode \in {1, 2, 4};
    assigns \nothing;
    ensures \result \in \union({1, 2}, {4});
*/
int next_mode(int mode) {
  int doubled = 2 * mode;
  return doubled > 8 ? 1 : doubled;
}

// flags: --modular
// expect: unsafe, assert on line 3
