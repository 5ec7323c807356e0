int nd(void);

int main(void) {
  for (unsigned char i = 9; i >= 0; i--) {
  }
}

// flags: --check termination
// expect: unsafe
