/*@ predicate all_equal(int *a, integer lo, integer hi, integer v) =
      \forall integer k; lo <= k < hi ==> a[k] == v;
    predicate all_equal(int *a, integer n, integer v) = all_equal(a, 0, n, v);
*/

/*@ requires 0 <= n && \valid(a + (0 .. n - 1));
    assigns a[0 .. n - 1];
    ensures all_equal(a, n, v);
*/
void fill_down(int *a, int n, int v) {
  for (int i = n; i > 0; i--)
    a[i - 1] = v;
}

// flags: --modular
// expect: safe
