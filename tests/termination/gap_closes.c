int nd(void);

int main(void) {
  int x = nd(), y = nd();
  while (x >= 0 && y >= 0 && (x - y > 2 || y - x > 2))
    if (x < y)
      x++;
    else
      y++;
}

// flags: --check termination
// expect: safe
