// Here the invariant is given, and the flag allows no other. Each clause is needed.
// flags: --given-only
// expect: safe

/*@ requires n >= 0 && \valid(a + (0 .. n - 1));
    ensures \forall integer k; 0 <= k < n ==> a[k] == \old(a[k]) + 1;
*/
void increment(int *a, int n) {
  /*@ loop invariant 0 <= i <= n;
      loop invariant \forall integer k; 0 <= k < i ==> a[k] == \at(a[k], Pre) + 1;
      loop invariant \forall integer k; i <= k < n ==> a[k] == \at(a[k], Pre);
  */
  for (int i = 0; i < n; i++)
    a[i]++;
}
