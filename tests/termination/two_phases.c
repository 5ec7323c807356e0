int nd(void);

int main(void) {
  int x = nd(), y = nd();
  while (x > 0 && y > 0) {
    if (nd()) {
      x--;
      y = nd();
    } else
      y--;
  }
}

// flags: --check termination
// expect: safe
