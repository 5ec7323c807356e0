/*@ requires 0 <= v <= 4000000000;
    ensures \exists int x; 0 <= x <= v && x == \result;
*/
long pass_on(long v) {
  long r = 0;
  if (v > 0)
    r = v;
  return r;
}

// expect: unsafe
