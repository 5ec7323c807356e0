// A recursive definition says what the result is, and `terminates` asks for a variant.
// flags: --modular
// expect: safe

/*@ logic integer negatives(int *a, integer n) =
      n <= 0 ? 0 : negatives(a, n - 1) + (a[n - 1] < 0 ? 1 : 0);
*/

/*@ requires n >= 0 && \valid_read(a + (0 .. n - 1));
    terminates \true;
    assigns \nothing;
    ensures \result == negatives(a, n);
*/
int count_negatives(const int *a, int n) {
  int count = 0;
  for (int i = 0; i < n; i++)
    if (a[i] < 0)
      count++;
  return count;
}
