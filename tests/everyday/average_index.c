#include <stdio.h>

int main(void) {
  int bands[11] = {0};
  double sum = 0;
  for (int i = 0; i < 3; i++) {
    int mark;
    if (scanf("%d", &mark) != 1 || mark < 0 || mark > 100)
      return 1;
    sum += mark;
  }
  double average = sum / 3;
  bands[(int)(average / 10)]++;
  return 0;
}

// expect: safe
