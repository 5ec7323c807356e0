/*@ requires 0 <= n <= 1000 && \valid_read(a + (0 .. n - 1));
    ensures \result == \sum(1, n, \lambda integer k; a[k - 1]);
*/
long total(const int *a, int n) {
  long s = 0;
  /*@ loop invariant 0 <= i <= n;
      loop invariant s == \sum(0, i - 1, \lambda integer j; a[j]);
      loop assigns i, s;
  */
  for (int i = 0; i < n; i++)
    s += a[i];
  return s;
}

// flags: --given-only
// expect: safe
