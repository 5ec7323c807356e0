/*@ requires 0 <= lo <= hi < 1000 && \valid_range(a, lo, hi);
    assigns a[lo .. hi];
    ensures \forall integer k; lo <= k <= hi ==> a[k] == 0;
*/
void clear_between(int *a, int lo, int hi) {
  for (int i = lo; i <= hi; i++)
    a[i] = 0;
}

// flags: --modular
// expect: safe
