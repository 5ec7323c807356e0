/*@ requires 0 <= n <= 1000 && \valid(a + (0 .. n - 1));
*/
void fill_ones(int *a, int n) {
  /*@ loop invariant 0 <= i <= n;
      loop assigns i, a[0 .. n - 1];
      loop variant i;
  */
  for (int i = 0; i < n; i++)
    a[i] = 1;
}

// expect: unsafe
