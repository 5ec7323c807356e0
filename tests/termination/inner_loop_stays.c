int nd(void);

int main(void) {
  int n = nd();
  for (int i = 0; i < n; i++)
    for (int j = 0; j < i; j += i > 3 ? 0 : 1) {
    }
}

// flags: --check termination
// expect: unsafe
