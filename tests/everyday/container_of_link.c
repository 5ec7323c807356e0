#include <assert.h>
#include <stddef.h>

#define container_of(p, type, member) ((type *)((char *)(p) - offsetof(type, member)))

struct link { struct link *next; };
struct job { long id; struct link link; };

int main(void) {
  struct job second = {2, {NULL}};
  struct job first = {1, {&second.link}};
  struct job *found = container_of(first.link.next, struct job, link);
  assert(found->id == 2);
  return 0;
}

// expect: safe
