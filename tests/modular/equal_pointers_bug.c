/*@ requires \valid_read(p) && \valid_read(q);
    ensures \result == 0;
*/
int same(const int *p, const int *q) { return p == q; }

// flags: --modular
// expect: unsafe, assert on line 2
