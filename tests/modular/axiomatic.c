/*@ axiomatic Total {
      logic integer total{L}(int *a, integer n) reads a[0 .. n - 1];
      axiom none{L}: \forall int *a, integer n; n <= 0 ==> total(a, n) == 0;
      axiom more{L}: \forall int *a, integer n; n > 0 ==> total(a, n) == total(a, n - 1) + a[n - 1];
    }
*/

/*@ requires 0 <= n <= 1000 && \valid_read(a + (0 .. n - 1));
    assigns \nothing;
    ensures \result == total(a, n);
*/
long add_up(int *a, int n) {
  long s = 0;
  /*@ loop invariant 0 <= i <= n && s == total(a, i);
      loop assigns i, s;
  */
  for (int i = 0; i < n; i++)
    s += a[i];
  return s;
}

// flags: --modular
// expect: safe
