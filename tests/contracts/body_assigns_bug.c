/*@ requires \valid(a + (0 .. 1));
    assigns a[0];
    ensures a[0] == \old(a[1]);
*/
void take_second(int *a) {
  a[0] = a[1];
  a[1] = 0;
}

// expect: unsafe
