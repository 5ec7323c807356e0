// Searching from the end finds the last place of the key, not the first.
// expect: unsafe, assert on line 7

/*@ requires n >= 0 && \valid_read(a + (0 .. n - 1));
    ensures -1 <= \result < n;
    ensures \result >= 0 ==> a[\result] == key;
    ensures \forall integer k; 0 <= k < \result ==> a[k] != key;
    ensures \result == -1 ==> \forall integer k; 0 <= k < n ==> a[k] != key;
*/
int search(const int *a, int n, int key) {
  for (int i = n - 1; i >= 0; i--)
    if (a[i] == key)
      return i;
  return -1;
}
