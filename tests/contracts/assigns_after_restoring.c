/*@ requires n >= 0 && \valid(a + (0 .. n));
    assigns \nothing;
*/
int matches_sentinel(int *a, int n, int key) {
  int last = a[n];
  a[n] = key;
  int same = a[0] == a[n];
  a[n] = last;
  return same;
}

// expect: safe
