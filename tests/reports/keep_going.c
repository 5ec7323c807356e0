// flags: --keep-going
int main(void) {
  int x = nd();
  assume(0 <= x && x <= 2);
  assert(x != 1);
  if (x > 5)
    assert(0);
  assert(x < 3);
  return 6 / x;
}
