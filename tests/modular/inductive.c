/*@ predicate swapped{K,L}(int *a, integer n, integer i, integer j) =
      0 <= i < n && 0 <= j < n &&
      \at(a[i], K) == \at(a[j], L) && \at(a[j], K) == \at(a[i], L) &&
      \forall integer k; 0 <= k < n && k != i && k != j ==> \at(a[k], K) == \at(a[k], L);
    inductive shuffled{K,L}(int *a, integer n) {
      case one{K,L}: \forall int *a, integer n, i, j;
        swapped{K,L}(a, n, i, j) ==> shuffled{K,L}(a, n);
      case more{K,L,M}: \forall int *a, integer n;
        shuffled{K,L}(a, n) ==> shuffled{L,M}(a, n) ==> shuffled{K,M}(a, n);
    }
*/

/*@ requires 2 <= n && \valid(a + (0 .. n - 1));
    assigns a[0], a[n - 1];
    ensures shuffled{Pre,Post}(a, n);
*/
void swap_ends(int *a, int n) {
  int t = a[0];
  a[0] = a[n - 1];
  a[n - 1] = t;
  //@ assert swapped{Pre,Here}(a, n, 0, n - 1);
}

// flags: --modular
// expect: safe
