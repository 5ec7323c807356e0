void swap_ends(int n, int a[n]) {
  assume(n == 3 && a[0] == 1 && a[2] == 5);
  a[0] = a[n - 1];
  a[n - 1] = a[0];
  assert(a[2] == 1);
}
