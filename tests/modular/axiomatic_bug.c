/*@ axiomatic Total {
      logic integer total{L}(int *a, integer n) reads a[0 .. n - 1];
      axiom none{L}: \forall int *a, integer n; n <= 0 ==> total(a, n) == 0;
      axiom more{L}: \forall int *a, integer n; n > 0 ==> total(a, n) == total(a, n - 1) + a[n - 1];
    }
*/

/*@ requires \valid_read(a + (0 .. 2));
    assigns \nothing;
    ensures \result == total(a, 3);
*/
long add_three(int *a) {
  return (long)a[0] + a[1] + a[1];
}

// flags: --modular
// expect: unsafe, assert on line 10
