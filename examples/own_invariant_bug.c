// The code is right, but the invariant forgets that it must also hold when the loop ends.
// flags: --given-only
// expect: unsafe, assert on line 9

/*@ requires n > 0 && \valid(a + (0 .. n - 1));
    ensures \forall integer k; 0 <= k < n ==> a[k] == \old(a[k]) + 1;
*/
void increment(int *a, int n) {
  /*@ loop invariant 0 <= i < n;
      loop invariant \forall integer k; 0 <= k < i ==> a[k] == \at(a[k], Pre) + 1;
      loop invariant \forall integer k; i <= k < n ==> a[k] == \at(a[k], Pre);
  */
  for (int i = 0; i < n; i++)
    a[i]++;
}
