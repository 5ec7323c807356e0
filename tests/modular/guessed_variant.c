/*@ requires \valid(a + (0 .. n - 1));
    terminates \true;
*/
void clear(int *a, int n) {
  for (int i = 0; i < n; i++)
    for (int j = i; j > 0; j--)
      a[j] = 0;
}

// flags: --modular
// expect: safe
