int count;
int *where(void) { return &count; }

/*@ requires \valid(p);
    ensures *p == 1;
*/
void set(int *p) {
  *p = 1;
  count = 2;
}

// flags: --modular
// expect: unsafe, assert on line 5
