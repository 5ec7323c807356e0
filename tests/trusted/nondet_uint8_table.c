int main(void) {
  int seen[256] = {0};
  int byte = nondet_uint8_t();
  seen[byte] = 1;
  return 0;
}

// expect: safe
