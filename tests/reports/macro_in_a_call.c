#include <stdlib.h>
#define MAX(x, y) ((x) > (y) ? (x) : (y))

int larger(int *a, int i) {
	return MAX(a[i],   a[i + 1]);
}

int main(void) {
  int values[2] = {4, 5};
  larger(values, 0);
  return larger(values, 1);
}
