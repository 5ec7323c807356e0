/*@ requires 2 <= n <= 100 && \valid(a + (1 .. n - 1));
*/
void reset_ends(int *a, int n) {
  a[n - 1] = 0;
  //@ assert \valid(a);
  a[1] = 0;
  return;
}

// expect: unsafe
