/*@ requires 0 <= n <= 100 && \valid(m + (0 .. n - 1));
    assigns m[0 .. n - 1][0 .. 7];
*/
void clear(int m[][8], int n) {
  /*@ loop assigns i, m[0 .. n - 1][0 .. 7];
      loop variant n - i;
  */
  for (int i = 0; i < n; i++)
    /*@ loop assigns j, m[i][0 .. j - 1];
        loop variant 8 - j;
    */
    for (int j = 0; j < 8; j++)
      m[i][j] = 0;
}

// expect: safe
