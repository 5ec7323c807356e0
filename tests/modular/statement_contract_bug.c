int mix(int x) {
  int y = 0;
  //@ assigns y;
  {
    y = x;
    x = 1;
  }
  return x + y;
}

// flags: --modular
// expect: unsafe, assert on line 3
