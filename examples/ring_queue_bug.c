// A full queue takes one more value, which overwrites the oldest.
// expect: unsafe, assert on line 35
#include <assert.h>

int nondet_int(void);
void assume(int);

struct queue {
  int *slot;
  int capacity, head, size;
};

void put(struct queue *q, int x) {
  q->slot[(q->head + q->size) % q->capacity] = x;
  q->size++;
}

int take(struct queue *q) {
  int x = q->slot[q->head];
  q->head = (q->head + 1) % q->capacity;
  q->size--;
  return x;
}

int main(void) {
  int n = nondet_int();
  assume(1 <= n && n <= 100000);
  int slot[n];
  struct queue q = {slot, n, 0, 0};
  int sent = 0, received = 0;
  while (sent < 1000000 && nondet_int()) {
    if (q.size <= n && nondet_int())
      put(&q, sent++);
    else if (q.size > 0)
      assert(take(&q) == received++);
  }
  return 0;
}
