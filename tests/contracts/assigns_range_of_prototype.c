/*@ requires \valid(a + (lo .. hi));
    assigns a[lo .. hi];
*/
void scramble(int *a, int lo, int hi);

int main(void) {
  int a[6] = {1, 2, 3, 4, 5, 6};
  scramble(a + 1, 1, 3);
  //@ assert a[1] == 2 && a[5] == 6;
}

// expect: safe
