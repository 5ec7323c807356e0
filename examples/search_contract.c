// Either the result is the first place of the key, or the key is nowhere.
// expect: safe

/*@ requires n >= 0 && \valid_read(a + (0 .. n - 1));
    ensures -1 <= \result < n;
    ensures \result >= 0 ==> a[\result] == key;
    ensures \forall integer k; 0 <= k < \result ==> a[k] != key;
    ensures \result == -1 ==> \forall integer k; 0 <= k < n ==> a[k] != key;
*/
int search(const int *a, int n, int key) {
  for (int i = 0; i < n; i++)
    if (a[i] == key)
      return i;
  return -1;
}
