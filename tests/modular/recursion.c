/*@ requires 0 <= n <= 10000;
    decreases n;
    assigns \nothing;
    ensures \result == 2 * n;
*/
int twice(int n) {
  if (n == 0)
    return 0;
  return twice(n - 1) + 2;
}

// flags: --modular
// expect: safe
