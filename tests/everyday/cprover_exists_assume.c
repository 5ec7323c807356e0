int nondet_int(void);

int main(void) {
  int a[4];
  for (int i = 0; i < 4; i++)
    a[i] = nondet_int();
  __CPROVER_assume(__CPROVER_exists { int k; (0 <= k && k < 4) && a[k] == 0 });
  int n = 0;
  while (a[n] != 0)
    n++;
  return 0;
}

// expect: safe
