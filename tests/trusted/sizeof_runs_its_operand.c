int main(void) {
  int n = nd(), d = nd();
  assume(0 < n && n < 4);
  int grid[3][n];
  return sizeof grid[1 / d];
}

// expect: unsafe, div-by-zero on line 5
