/*@ requires n > 2 && \forall integer k; 0 <= k < n ==> \valid(a + k); */
void set(int *a, int n) { a[2] = a[n - 1]; }

// flags: --modular
// expect: safe
