extern int __VERIFIER_nondet_int(void);

int main(void) {
  int a[16], key = __VERIFIER_nondet_int();
  for (int i = 0; i < 16; i++)
    a[i] = 2 * i;
  int lo = 0, hi = 16;
  while (lo < hi) {
    int mid = lo + (hi - lo) / 2;
    if (a[mid] < key)
      lo = mid + 1;
    else
      hi = mid;
  }
  return 0;
}

// flags: --check termination
// expect: safe
