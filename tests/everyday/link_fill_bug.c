void terminate_at(char *text, int length);

int main(void) {
  char rule[10];
  terminate_at(rule, 10);
  return 0;
}

// flags: --link linked/link_fill_other.c
// expect: unsafe
