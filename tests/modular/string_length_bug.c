#include <string.h>

/*@ requires valid_read_string(s);
    assigns \nothing;
*/
int is_option(const char *s) {
  char second = s[1];
  return s[0] == '-' && second != 0;
}

// flags: --modular
// expect: unsafe, bounds on line 7
