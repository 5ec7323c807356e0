/*@ requires \separated(p, q);
    assigns \nothing;
*/
void apart(const int *p, const int *q);

/*@ requires \valid_read(p) && \valid_read(q); */
void pass(const int *p, const int *q) { apart(p, q); }

// flags: --modular
// expect: unsafe, assert on line 1
