int nd(void);

int main(void) {
  int x = nd(), step = nd() ? 1 : -1;
  while (-100 < x && x < 100)
    x += step;
}

// flags: --check termination
// expect: safe
