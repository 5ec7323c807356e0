/*@ requires \valid_read(p); */
void clear(int *p) { *p = 0; }

// flags: --modular
// expect: unsafe, bounds on line 2
