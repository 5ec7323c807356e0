int main(void) {
  int a[8] = {0};
  for (int i = 1; i < 8; i++)
    a[i] = i + 1;
  __CPROVER_assert(__CPROVER_forall { int k; (0 <= k && k < 8) ==> a[k] > 0 }, "positive");
  return 0;
}

// expect: unsafe
