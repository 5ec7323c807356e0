/*@ requires \valid_read(a + (0 .. 2));
    ensures \result == \min(0, 2, \lambda integer k; a[k]);
*/
int least(const int *a) { return a[0] < a[1] ? a[0] : a[1]; }

// flags: --modular
// expect: unsafe, assert on line 2
