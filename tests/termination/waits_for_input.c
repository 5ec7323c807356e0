int nd(void);

int main(void) {
  while (nd()) {
  }
}

// flags: --check termination
// expect: unsafe
