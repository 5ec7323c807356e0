int level = 500;

/*@ requires 0 <= level < 10;
    assigns level;
    ensures level == \old(level) + 1;
*/
void raise_level(void) { level++; }

/*@ assigns level;
    ensures level == 2;
*/
void restart(void) {
  level = 0;
  raise_level();
  raise_level();
}

// flags: --modular
// expect: safe
