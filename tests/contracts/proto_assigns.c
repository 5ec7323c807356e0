/*@ requires \valid(a + (0 .. 1));
    assigns a[0];
*/
void refresh_head(int *a);

int keep_tail(void) {
  int a[2] = {1, 2};
  refresh_head(a);
  //@ assert a[1] == 2;
  return a[1];
}

// expect: safe
