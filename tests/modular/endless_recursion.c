/*@ terminates \true;
    ensures \result == 0;
*/
int spin(int n) { return spin(n); }

// flags: --modular
// expect: unknown
