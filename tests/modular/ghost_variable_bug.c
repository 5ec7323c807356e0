//@ ghost int opened;

/*@ requires 0 <= opened < 100;
    assigns opened;
    ensures opened == \old(opened);
*/
int use_file(int size) {
  //@ ghost opened++;
  if (size < 0)
    return -1;
  //@ ghost opened--;
  return 0;
}

// flags: --modular
// expect: unsafe, assert on line 5
