/*@ requires 0 <= n <= 1000 && \valid_read(a + (0 .. n - 1));
    ensures \result == 1 ==> \exists integer i; 0 <= i < n && a[i] == key;
    ensures \result == 0 ==> \forall integer i; 0 <= i < n ==> a[i] != key;
*/
int has(const int *a, int n, int key) {
  /*@ loop invariant 0 <= i <= n;
      loop invariant \forall integer k; 0 <= k < i ==> a[k] != key;
      loop assigns i;
  */
  for (int i = 0; i < n; i++)
    if (a[i] == key)
      return 1;
  return 0;
}

// flags: --given-only
// expect: safe
