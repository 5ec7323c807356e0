/*@ predicate nonnegative{L}(int *a, integer n) =
      \forall integer k; 0 <= k < n ==> \at(a[k], L) >= 0;
    predicate raised{K,L}(int *a, integer lo, integer hi, integer by) =
      \forall integer k; lo <= k < hi ==> \at(a[k], L) == \at(a[k], K) + by;
*/

/*@ requires 0 <= n && \valid(a + (0 .. n - 1)) && nonnegative{Here}(a, n);
    assigns a[0 .. n - 1];
    ensures raised{Pre,Post}(a, 0, n, -1);
*/
void lower(int *a, int n) {
  /*@ loop invariant 0 <= i <= n;
      loop invariant raised{Pre,Here}(a, 0, i, -1);
      loop invariant raised{Pre,Here}(a, i, n, 0);
      loop assigns i, a[0 .. n - 1];
  */
  for (int i = 0; i < n; i++)
    a[i] = a[i] - 1;
}

// flags: --modular
// expect: safe
