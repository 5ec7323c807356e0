/*@ assigns \nothing;
    ensures \result >= x && \result >= y && (\result == x || \result == y);
*/
int larger(int x, int y) { return x > y ? x : y; }

/*@ assigns \nothing;
    ensures \result <= x && \result <= y && (\result == x || \result == y);
*/
int smaller(int x, int y) { return x < y ? x : y; }

/*@ requires lo <= hi;
    ensures lo <= \result <= hi;
*/
int clamp(int v, int lo, int hi) { return larger(lo, smaller(v, hi)); }

/*@ ensures \result >= 0;
*/
int positive_part(int v) { return larger(v, 0); }

// flags: --modular
// expect: safe
