/*@ requires \valid(a + (0 .. 1));
*/
void exchange(int *a) {
  int t = a[0];
L:
  a[0] = a[1];
  a[1] = t;
  //@ assert a[0] == \at(a[0], L);
}

// expect: unsafe
