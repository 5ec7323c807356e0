int nd(void);

int main(void) {
  int i = nd();
  while (i != 0)
    i -= 2;
}

// flags: --check termination
// expect: unsafe
