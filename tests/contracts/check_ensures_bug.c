/*@ assigns \nothing;
    check ensures \result >= 0;
*/
int sensor(void);

/*@ ensures \result >= 0;
*/
int sample(void) {
  int v = sensor();
  return v;
}

// expect: unsafe
