int other_limit(void);

static int limit(void) { return 4; }

int main(void) {
  int a[4];
  int n = other_limit();
  for (int i = 0; i < n; i++)
    a[i] = limit();
  return 0;
}

// flags: --link linked/link_static_other.c
// expect: unsafe
