typedef const int fixed;
const int capacity = 8;
fixed spare = 1;
int stack[9], depth, *log;

/*@ requires 0 <= depth < capacity + spare && \valid(log + (0 .. depth));
    ensures depth == \old(depth) + 1;
*/
void push(int value) {
  log[depth] = value;
  stack[depth++] = value;
}

// expect: safe
