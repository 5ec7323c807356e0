/*@ requires 1 <= n <= 1000 && \valid(a + (0 .. n - 1));
    ensures a[0] == \old(a[0]);
*/
void clear_tail(int *a, int n) {
  /*@ loop invariant 1 <= i <= n;
      loop assigns i, a[1 .. n - 1];
  */
  for (int i = 1; i < n; i++)
    a[i] = 0;
}

// flags: --given-only
// expect: safe
