#define N 100000

int a[N];

int main(void) {
  for (int i = 0; i < N; i++)
    a[i] = 7;
  a[N - 3] = 0;
  for (int k = 0; k < N; k++)
    assert(a[k] == 7);
}
