int nd(void);

int main(void) {
  int a[8];
  for (int i = 0; i < 8; i++)
    a[i] = nd() ? 0 : 2;
  for (int i = 0; i < 8; i += a[i]) {
  }
}

// flags: --check termination
// expect: unsafe
