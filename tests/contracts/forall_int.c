/*@ requires big > 2147483647;
*/
long keep_large(long big) {
  long v = big;
  //@ assert \forall int x; x < v;
  v = v - 1;
  return v;
}

// expect: safe
