/* Both parameters name one cell, so the second store wins. */
/*@ requires \valid(low) && \valid(high) && low == high;
    ensures *low == 1;
*/
void set_limits(int *low, int *high) {
  *low = 1;
  *high = 9;
}

// expect: unsafe
