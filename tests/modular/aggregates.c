/*@ requires 0 < n && \valid_read(a + (0 .. n - 1));
    ensures \result == \max(0, n - 1, \lambda integer k; a[k]);
*/
int largest(const int *a, int n) {
  int m = a[0];
  /*@ loop invariant 1 <= i <= n;
      loop invariant m == \max(0, i - 1, \lambda integer k; a[k]);
  */
  for (int i = 1; i < n; i++)
    if (a[i] > m)
      m = a[i];
  return m;
}

/*@ requires \valid_read(a + (0 .. 1));
    ensures \result == \product(0, 1, \lambda integer k; a[k]);
*/
long product(const int *a) { return (long)a[0] * a[1]; }

// flags: --modular
// expect: safe
