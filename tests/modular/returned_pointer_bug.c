int cell;

/*@ assigns \nothing;
    ensures \result == &cell;
*/
int *find(void);

/*@ ensures cell == 0; */
void set(void) {
  cell = 0;
  *find() = 1;
}

// flags: --modular
// expect: unsafe, assert on line 8
