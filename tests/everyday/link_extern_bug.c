extern int weights[];
extern const int weight_count;

int main(void) {
  int sum = 0;
  for (int i = 0; i <= weight_count; i++)
    sum += weights[i];
  return sum == 0;
}

// flags: --link linked/link_extern_other.c
// expect: unsafe
