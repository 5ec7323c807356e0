/*@ requires -100 <= width <= 100;
    check requires width > 0;
    ensures \result > 0;
*/
int perimeter(int width) {
  int twice = 2 * width;
  return twice + twice;
}

// expect: unsafe
