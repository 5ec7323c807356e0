/*@ requires 0 <= n <= 1000 && \valid(a + (0 .. n - 1));
*/
void clear(int *a, int n) {
  /*@ loop invariant 0 <= i <= n;
      loop assigns i;
  */
  for (int i = 0; i < n; i++)
    a[i] = 0;
}

// expect: unsafe
