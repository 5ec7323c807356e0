/*@ requires \valid(a) && \valid(b) && (a == b || \separated(a, b));
    ensures *a == \old(*b) && *b == \old(*a);
*/
void swap(unsigned *a, unsigned *b) {
  *a += *b;
  *b = *a - *b;
  *a -= *b;
}

// expect: unsafe
