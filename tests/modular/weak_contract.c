/*@ assigns \nothing;
    ensures \result >= 0;
*/
int one(void) { return 1; }

/*@ ensures \result == 1; */
int same(void) { return one(); }

// flags: --modular
// expect: unknown
