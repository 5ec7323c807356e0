/* The functions of the C library that are inlined like the user's own. Each check in them is
   blamed on the call. They call nothing that a program could define differently. A variable that
   is read before it is set stands for input. */

int abs(int x) { return x < 0 ? -x : x; }
long labs(long x) { return x < 0 ? -x : x; }
long long llabs(long long x) { return x < 0 ? -x : x; }

int isdigit(int c) { return '0' <= c && c <= '9'; }
int islower(int c) { return 'a' <= c && c <= 'z'; }
int isupper(int c) { return 'A' <= c && c <= 'Z'; }
int isalpha(int c) { return ('a' <= c && c <= 'z') || ('A' <= c && c <= 'Z'); }
int isalnum(int c) {
  return ('a' <= c && c <= 'z') || ('A' <= c && c <= 'Z') || ('0' <= c && c <= '9');
}
int isxdigit(int c) {
  return ('a' <= c && c <= 'f') || ('A' <= c && c <= 'F') || ('0' <= c && c <= '9');
}
int ispunct(int c) {
  return ('!' <= c && c <= '/') || (':' <= c && c <= '@') || ('[' <= c && c <= '`') ||
         ('{' <= c && c <= '~');
}
int isblank(int c) { return c == ' ' || c == '\t'; }
int isspace(int c) { return c == ' ' || ('\t' <= c && c <= '\r'); }
int iscntrl(int c) { return (0 <= c && c < ' ') || c == 127; }
int isgraph(int c) { return '!' <= c && c <= '~'; }
int isprint(int c) { return ' ' <= c && c <= '~'; }
int tolower(int c) { return 'A' <= c && c <= 'Z' ? c + ('a' - 'A') : c; }
int toupper(int c) { return 'a' <= c && c <= 'z' ? c - ('a' - 'A') : c; }

unsigned long strlen(const char *s) {
  const char *end = s;
  while (*end) end++;
  return end - s;
}

unsigned long strnlen(const char *s, unsigned long limit) {
  unsigned long i = 0;
  while (i < limit && s[i]) i++;
  return i;
}

char *strcpy(char *to, const char *from) {
  char *end = to;
  for (; *from; from++, end++) *end = *from;
  *end = 0;
  return to;
}

char *strncpy(char *to, const char *from, unsigned long limit) {
  unsigned long i = 0;
  for (; i < limit && from[i]; i++) to[i] = from[i];
  for (; i < limit; i++) to[i] = 0;
  return to;
}

char *strcat(char *to, const char *from) {
  char *end = to;
  while (*end) end++;
  for (; *from; from++, end++) *end = *from;
  *end = 0;
  return to;
}

char *strncat(char *to, const char *from, unsigned long limit) {
  char *end = to;
  while (*end) end++;
  for (unsigned long i = 0; i < limit && from[i]; i++, end++) *end = from[i];
  *end = 0;
  return to;
}

char *strdup(const char *s) {
  const char *end = s;
  while (*end) end++;
  char *copy = __builtin_malloc(end - s + 1UL);
  return __builtin_memcpy(copy, s, end - s + 1UL);
}

void *aligned_alloc(unsigned long alignment, unsigned long size) { return __builtin_malloc(size); }

int strcmp(const char *a, const char *b) {
  for (; *a && *a == *b; a++) b++;
  return *a == *b ? 0 : (unsigned char)*a < (unsigned char)*b ? -1 : 1;
}

int strncmp(const char *a, const char *b, unsigned long limit) {
  for (unsigned long i = 0; i < limit; i++) {
    if (a[i] != b[i]) return (unsigned char)a[i] < (unsigned char)b[i] ? -1 : 1;
    if (!a[i]) break;
  }
  return 0;
}

char *strchr(const char *s, int c) {
  for (; *s != (char)c; s++)
    if (!*s) return 0;
  return (char *)s;
}

char *strrchr(const char *s, int c) {
  const char *last = 0;
  for (;; s++) {
    if (*s == (char)c) last = s;
    if (!*s) return (char *)last;
  }
}

char *strstr(const char *s, const char *part) {
  for (;; s++) {
    const char *a = s, *b = part;
    for (; *b && *a == *b; a++) b++;
    if (!*b) return (char *)s;
    if (!*s) return 0;
  }
}

void *memchr(const void *start, int c, unsigned long limit) {
  const unsigned char *s = start;
  for (unsigned long i = 0; i < limit; i++)
    if (s[i] == (unsigned char)c) return (void *)(s + i);
  return 0;
}

char *fgets(char *to, int size, void *stream) {
  int i = 0;
  while (i + 1 < size) {
    _Bool at_end;
    char c;
    if (at_end) break;
    to[i++] = c;
    if (c == '\n') break;
  }
  if (i == 0 && size != 1) return 0;
  to[i] = 0;
  return to;
}

char *gets(char *to) {
  _Bool at_end;
  if (at_end) return 0;
  for (int i = 0;; i++) {
    char c;
    to[i] = c == '\n' ? 0 : c;
    if (c == '\n') return to;
  }
}

/* Any call may have set `errno`. */
int *__errno_location(void) {
  static int number;
  int any;
  number = any;
  return &number;
}

/* What `scanf` does for `%s`, or for the rest of a line. */
void __scan_text(char *to, int width, int is_line) {
  int i = 0;
  while (i < width) {
    _Bool at_end;
    char c;
    _Bool is_space = c == ' ' || ('\t' <= c && c <= '\r');
    to[i++] = c == 0 || c == '\n' || (is_space && !is_line) ? 'a' : c;
    if (at_end) break;
  }
  to[i] = 0;
}

unsigned long strspn(const char *s, const char *set) {
  for (const char *end = s;; end++) {
    const char *c = set;
    while (*c && *c != *end) c++;
    if (!*c) return end - s;
  }
}

unsigned long strcspn(const char *s, const char *set) {
  for (const char *end = s;; end++) {
    const char *c = set;
    while (*c && *c != *end) c++;
    if (*c == *end) return end - s;
  }
}

/* An insertion sort. Elements that compare equal keep their order, as with glibc. */
void qsort(void *base, unsigned long count, unsigned long size,
           int (*compare)(const void *, const void *)) {
  char *a = base;
  void *held = __builtin_alloca(size);
  for (long i = 1; i < count; i++)
    for (long j = i; j > 0 && compare(a + (j - 1) * (long)size, a + j * (long)size) > 0; j--) {
      __builtin_memcpy(held, a + j * (long)size, size);
      __builtin_memcpy(a + j * (long)size, a + (j - 1) * (long)size, size);
      __builtin_memcpy(a + (j - 1) * (long)size, held, size);
    }
}

void *bsearch(const void *key, const void *base, unsigned long count, unsigned long size,
              int (*compare)(const void *, const void *)) {
  long low = 0, high = count;
  while (low < high) {
    long middle = low + (high - low) / 2;
    char *element = (char *)base + middle * (long)size;
    int order = compare(key, element);
    if (order == 0) return element;
    if (order < 0) high = middle;
    else low = middle + 1;
  }
  return 0;
}
