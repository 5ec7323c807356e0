/*@ predicate sorted(int *a, integer n) =
      \forall integer i, j; 0 <= i <= j < n ==> a[i] <= a[j];
    lemma first_is_least: \forall int *a, integer n, k;
      sorted(a, n) && 0 <= k < n ==> a[0] <= a[k];
*/

/*@ requires 1 <= n && \valid_read(a + (0 .. n - 1)) && sorted(a, n);
    assigns \nothing;
    ensures \forall integer k; 0 <= k < n ==> \result <= a[k];
*/
int least(int *a, int n) { return a[0]; }

// flags: --modular
// expect: safe
