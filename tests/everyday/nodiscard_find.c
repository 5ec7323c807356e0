extern int __VERIFIER_nondet_int(void);

[[nodiscard]] static int find(const int *a, int n, int key) {
  for (int i = 0; i < n; i++)
    if (a[i] == key)
      return i;
  return -1;
}

int main(void) {
  int a[4] = {2, 3, 5, 7};
  int at = find(a, 4, __VERIFIER_nondet_int());
  if (at >= 0)
    a[at] = 0;
  return 0;
}

// expect: safe
