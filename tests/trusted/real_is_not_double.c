int main(void) {
  double x = 0.1;
  //@ assert x <= 0.1;
}

// expect: error
