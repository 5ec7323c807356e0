int nd(void);

int main(void) {
  int i = nd();
again:
  if (i-- > 0)
    goto again;
}

// flags: --check termination
// expect: safe
