#include <conio.h>
#include <stdio.h>

void main() {
  int marks[5], i;
  clrscr();
  for (i = 1; i <= 5; i++)
    marks[i] = 10 * i;
  printf("%d\n", marks[2]);
  getch();
}

// expect: unsafe
