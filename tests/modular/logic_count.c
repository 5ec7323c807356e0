/*@ logic integer count(int *a, integer n, integer v) =
      n <= 0 ? 0 : count(a, n - 1, v) + (a[n - 1] == v ? 1 : 0);
*/

/*@ requires 0 <= n && \valid_read(a + (0 .. n - 1));
    assigns \nothing;
    ensures \result == count(a, n, v);
*/
int occurrences(int *a, int n, int v) {
  int c = 0;
  /*@ loop invariant 0 <= c <= i <= n && c == count(a, i, v);
      loop assigns i, c;
  */
  for (int i = 0; i < n; i++)
    if (a[i] == v)
      c++;
  return c;
}

// flags: --modular
// expect: safe
