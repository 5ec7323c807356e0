// A contract says what the caller must provide, and what it gets in return.
// expect: safe

/*@ requires n >= 0 && \valid(a + (0 .. n - 1));
    ensures \forall integer k; 0 <= k < n ==> a[k] == value;
*/
void fill(int *a, int n, int value) {
  for (int i = 0; i < n; i++)
    a[i] = value;
}
