int main(void) {
  int v = nd();
  int clamped = v < -1 ? -1 : v > 9 ? 9 : v;
  assert(clamped / 2 * 2 + clamped % 2 != -1);
}

// expect: unsafe, assert on line 4
