/*@ axiomatic Hash { logic integer hash{L}(int *a, integer n) reads a[0 .. n - 1]; } */

/*@ requires \valid(a);
    ensures hash{Pre}(a, 1) == hash{Post}(a, 1);
*/
void touch(int *a) { *a = 1; }

// flags: --modular
// expect: unknown
