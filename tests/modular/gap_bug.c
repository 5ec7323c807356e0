/*@ requires \valid(a + (0 .. 4));
    assigns \nothing;
*/
void five(int *a);

/*@ requires \valid(a + (0 .. 1)) && \valid(a + (3 .. 4)); */
void pass(int *a) { five(a); }

// flags: --modular
// expect: unsafe, bounds on line 1
