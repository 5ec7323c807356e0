int main(void) {
  char m[2][3];
  for (int r = 0; r < 2; r++)
    for (int c = 0; c < 3; c++)
      m[r][c] = 'a' + r + c;
  assert(m[1][1] != m[0][2]);
}
