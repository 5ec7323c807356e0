/*@ requires first <= last && \valid(first + (0 .. last - first - 1)); */
void clear(int *first, int *last) {
  while (first != last)
    *first++ = 0;
}

// expect: safe
