// No assertion: a bounds check rests on an invariant about another array's values.
// expect: safe
#define BINS 8

void histogram(int n, int grade[n]) {
  for (int i = 0; i < n; i++)
    if (grade[i] < 0 || grade[i] >= BINS)
      grade[i] = 0;
  int count[BINS] = {0};
  for (int i = 0; i < n; i++)
    count[grade[i]]++;
}
