int ticks;

/*@ assigns ticks;
*/
void wait_a_while(void);

int elapsed(void) {
  ticks = 0;
  wait_a_while();
  //@ assert ticks == 0;
  return ticks;
}

// expect: unsafe
