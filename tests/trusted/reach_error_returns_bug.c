void reach_error(void) {}
int main(void) {
  int a[2] = {0};
  reach_error();
  return a[2];
}

// flags: --property valid-memsafety.prp
// expect: unsafe
