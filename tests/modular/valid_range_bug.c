/*@ requires 1 <= n <= 1000 && \valid_range(a, 0, n - 1);
    assigns \nothing;
*/
int ends_match(int *a, int n) {
  int first = a[0];
  int last = a[n];
  return first == last;
}

// flags: --modular
// expect: unsafe, bounds on line 6
