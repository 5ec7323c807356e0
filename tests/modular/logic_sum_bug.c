/*@ logic integer sum(int *a, integer n) = n <= 0 ? 0 : sum(a, n - 1) + a[n - 1]; */

/*@ requires 1 <= n <= 1000 && \valid_read(a + (0 .. n - 1));
    assigns \nothing;
    ensures \result == sum(a, n);
*/
long total(int *a, int n) {
  long s = 0;
  /*@ loop invariant 0 <= i < n && s == sum(a, i);
      loop assigns i, s;
  */
  for (int i = 0; i < n - 1; i++)
    s += a[i];
  return s;
}

// flags: --modular
// expect: unsafe, assert on line 5
