/*@ requires 0 <= k < len && \valid_read(a + (0 .. len - 1));
    assigns \nothing;
    ensures \result == a[k];
*/
int get(const int *a, int k) /*@ ghost (int len) */ { return a[k]; }

/*@ requires \valid_read(a + (0 .. 3));
    ensures \result == a[3];
*/
int fourth(const int *a) { return get(a, 3) /*@ ghost (3) */; }

// flags: --modular
// expect: unsafe
