/*@ requires 0 <= n <= 1000 && \valid(a + (0 .. n - 1));
    behavior found:
      assumes \exists integer k; 0 <= k < n && a[k] == key;
      ensures a <= \result < a + n && *\result == key;
    behavior absent:
      assumes \forall integer k; 0 <= k < n ==> a[k] != key;
      ensures \result == \null;
*/
int *find(int *a, int n, int key) {
  /*@ loop invariant 0 <= i <= n;
      loop invariant \forall integer k; 0 <= k < i ==> a[k] != key;
      loop assigns i;
  */
  for (int i = 0; i < n; i++)
    if (a[i] == key)
      return &a[i];
  return 0;
}

// flags: --given-only
// expect: safe
