/*@ ensures \result == 0;
*/
int greeting(void) {
  char *s = "abc";
  //@ assert \valid_read(s + (0 .. 3));
  //@ assert \valid(s);
  return 0;
}

// expect: unsafe
