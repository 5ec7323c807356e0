/*@ inductive even(integer n) {
      case zero: even(0);
      case step: \forall integer n; n >= 0 && even(n) ==> even(n + 2);
    }
*/

/*@ requires 0 <= n < 1000;
    ensures even(\result);
*/
int twice(int n) {
  int r = 0;
  //@ loop invariant 0 <= i <= n;
  for (int i = 0; i < n; i++)
    r += 3;
  return r;
}

// flags: --modular
// expect: unsafe, assert on line 8
