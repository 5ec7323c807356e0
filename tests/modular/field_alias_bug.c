struct box { int size; };

/*@ requires \valid(b) && \valid(out);
    ensures b->size == 1;
*/
void set(struct box *b, int *out) {
  b->size = 1;
  *out = 2;
}

// flags: --modular
// expect: unsafe, assert on line 4
