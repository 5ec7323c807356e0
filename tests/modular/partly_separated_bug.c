/*@ requires \valid(a + (0 .. 1)) && \valid(b + (0 .. 1));
    requires \separated(a, b + (0 .. 1));
    ensures a[1] == 1;
*/
void set(int *a, int *b) {
  a[1] = 1;
  b[0] = 2;
}

// flags: --modular
// expect: unsafe, assert on line 3
