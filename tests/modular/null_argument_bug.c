/*@ requires \valid(a + (0 .. n - 1));
    ensures \result == 1;
*/
int exists(int *a, int n) { return a != 0; }

// flags: --modular
// expect: unsafe, assert on line 2
