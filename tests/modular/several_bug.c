/*@ assigns \nothing;
    ensures \result >= x;
    ensures \result >= y;
*/
int larger(int x, int y) { return x > 0 ? x : (x > y ? x : y); }

/*@ assigns \nothing;
    ensures \result >= 0;
*/
int positive_part(int v) { return larger(v, 0); }

// flags: --modular
// expect: unsafe, assert on line 3
