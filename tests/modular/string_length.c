#include <string.h>

/*@ requires valid_read_string(s) && strlen(s) <= 1000;
    assigns \nothing;
    ensures \result == strlen(s);
*/
int length(const char *s) {
  int i = 0;
  /*@ loop invariant 0 <= i <= strlen(s);
      loop assigns i;
  */
  while (s[i] != 0)
    i++;
  return i;
}

// flags: --modular
// expect: safe
