int main(void) {
  double x = 0.1;
  //@ assert x == 0.1d && x < 0.1f && x < 0.125;
}

// expect: safe
