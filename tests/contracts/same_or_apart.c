/*@ requires \valid(a) && \valid(b) && (a == b || \separated(a, b));
    ensures *a == \old(*b) && *b == \old(*a);
*/
void swap(int *a, int *b) {
  int kept = *a;
  *a = *b;
  *b = kept;
}

// expect: safe
