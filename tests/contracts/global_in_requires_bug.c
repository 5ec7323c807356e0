/* The precondition lets a full stack through: with depth == 8 the write is past the end. */
int stack[8];
int depth;

/*@ requires 0 <= depth <= 8;
    ensures depth == \old(depth) + 1;
*/
void push(int value) {
  stack[depth] = value;
  depth++;
}

// expect: unsafe
