int main(void) {
  int a[4] = {0}, i = nd();
  assume(0 <= i && i < 3);
  assert(a[i] == a[i + 1]);
}
