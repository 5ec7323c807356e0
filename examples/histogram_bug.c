// A grade equal to the number of bins is let through.
// expect: unsafe, bounds on line 11
#define BINS 8

void histogram(int n, int grade[n]) {
  for (int i = 0; i < n; i++)
    if (grade[i] < 0 || grade[i] > BINS)
      grade[i] = 0;
  int count[BINS] = {0};
  for (int i = 0; i < n; i++)
    count[grade[i]]++;
}
