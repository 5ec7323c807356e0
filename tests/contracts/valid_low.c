/*@ requires \valid_read(a + (-1 .. 1));
    ensures \result == a[-1];
*/
int left_neighbour(const int *a) {
  const int *p = a - 1;
  int v = *p;
  return v;
}

// expect: safe
