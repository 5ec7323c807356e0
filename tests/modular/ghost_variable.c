/*@ requires 1 <= n && \valid_read(a + (0 .. n - 1));
    assigns \nothing;
    ensures \exists integer k; 0 <= k < n && a[k] == \result;
*/
int peak(const int *a, int n) {
  int m = a[0];
  //@ ghost int where = 0;
  /*@ loop invariant 1 <= i <= n && 0 <= where < i && a[where] == m;
      loop assigns i, m, where;
  */
  for (int i = 1; i < n; i++)
    if (a[i] > m) {
      m = a[i];
      //@ ghost where = i;
    }
  return m;
}

// flags: --modular
// expect: safe
