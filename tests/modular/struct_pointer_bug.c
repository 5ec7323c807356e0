struct stack {
  int *cells;
  int size, top;
};

/*@ requires \valid(s) && 0 <= s->top <= s->size && \valid(s->cells + (0 .. s->size - 1));
    requires \separated(s, s->cells + (0 .. s->size - 1));
*/
void push(struct stack *s, int v) {
  s->cells[s->top] = v;
  s->top++;
}

// flags: --modular
// expect: unsafe, bounds on line 10
