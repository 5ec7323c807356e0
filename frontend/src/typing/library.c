/* The C library, as far as it has a model. Each check in these functions is blamed on the user's
   call. A prototype gives the type of a built-in function. Each item starts in the first column. */

void *malloc(unsigned long);
void *calloc(unsigned long, unsigned long);
void *realloc(void *, unsigned long);
void *alloca(unsigned long);
void free(void *);
void *memset(void *, int, unsigned long);
void *memcpy(void *, const void *, unsigned long);
void *memmove(void *, const void *, unsigned long);
int memcmp(const void *, const void *, unsigned long);
long __builtin_expect(long, long);
char __next_character(void);
_Bool __has_ended(void);

int abs(int x) { return x < 0 ? -x : x; }
long labs(long x) { return x < 0 ? -x : x; }
long long llabs(long long x) { return x < 0 ? -x : x; }
long long imaxabs(long long x) { return x < 0 ? -x : x; }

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
  return memcpy(malloc(end - s + 1UL), s, end - s + 1UL);
}

char *strndup(const char *s, unsigned long limit) {
  unsigned long length = strnlen(s, limit);
  char *copy = memcpy(malloc(length + 1), s, length);
  copy[length] = 0;
  return copy;
}

void *aligned_alloc(unsigned long alignment, unsigned long size) { return malloc(size); }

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

int strncasecmp(const char *a, const char *b, unsigned long limit) {
  for (unsigned long i = 0; i < limit; i++) {
    int x = tolower((unsigned char)a[i]), y = tolower((unsigned char)b[i]);
    if (x != y) return x < y ? -1 : 1;
    if (!x) break;
  }
  return 0;
}

int strcasecmp(const char *a, const char *b) { return strncasecmp(a, b, -1); }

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
  while (i + 1 < size && !__has_ended()) {
    char c = to[i++] = __next_character();
    if (c == '\n') break;
  }
  if (i == 0 && size != 1) return 0;
  to[i] = 0;
  return to;
}

char *gets(char *to) {
  if (__has_ended()) return 0;
  for (int i = 0;; i++) {
    char c = __next_character();
    to[i] = c == '\n' ? 0 : c;
    if (c == '\n') return to;
  }
}

int errno;
int *__errno_location(void) { return &errno; }

/* What `scanf` does for `%s`, or for the rest of a line. A verdict lists that it reads no NUL. */
void __scan_text(char *to, int width, int is_line) {
  int i = 0;
  while (i < width) {
    char c = __next_character();
    __builtin_assume(c != 0 && c != '\n' && (is_line || !isspace(c)));
    to[i++] = c;
    if (__has_ended()) break;
  }
  to[i] = 0;
}

void __builtin_assume(_Bool);

/* The pieces of `snprintf`. Each writes to `to`, as far as there is room, after the `at` characters
   so far, and returns the new count. This one repeats a character. */
long __put(char *to, long room, long at, int c, long count) {
  for (long i = 0; i < count && at + i < room - 1; i++) to[at + i] = c;
  return count > 0 ? at + count : at;
}

/* A negative width pads on the right. */
long __put_text(char *to, long room, long at, const char *s, long width, long precision) {
  long length = 0;
  while ((precision < 0 || length < precision) && s[length]) length++;
  long start = width > 0 ? __put(to, room, at, ' ', width - length) : at;
  for (long i = 0; i < length && start + i < room - 1; i++) to[start + i] = s[i];
  return width < 0 ? __put(to, room, start + length, ' ', -width - length) : start + length;
}

/* `digits` is how many to print, `sign` a character or 0, and `ten` the digit after 9. */
long __put_number(char *to, long room, long at, unsigned long long value, int base, int ten,
                  long digits, int sign, long width) {
  long length = digits + (sign != 0);
  long start = width > 0 ? __put(to, room, at, ' ', width - length) : at;
  if (sign && start < room - 1) to[start] = sign;
  for (long i = 1; i <= digits; i++, value /= base)
    if (start + length - i < room - 1)
      to[start + length - i] = value % base < 10 ? '0' + value % base : ten + value % base - 10;
  return width < 0 ? __put(to, room, start + length, ' ', -width - length) : start + length;
}

int __put_end(char *to, long room, long at) {
  if (room > 0) to[at < room ? at : room - 1] = 0;
  return at;
}

/* The number at the start of a text, which stops at `most` above zero and at `least` below. */
unsigned long long __read_number(const char *s, char **end, int given, unsigned long long most,
                                 unsigned long long least, _Bool is_signed) {
  const char *p = s;
  int base = given;
  while (isspace(*p)) p++;
  _Bool is_negative = *p == '-', is_too_large = 0;
  if (*p == '-' || *p == '+') p++;
  if ((given == 0 || given == 16) && p[0] == '0' && tolower(p[1]) == 'x' && isxdigit(p[2])) {
    p += 2;
    base = 16;
  } else if (given == 0) {
    base = *p == '0' ? 8 : 10;
  } else if (given < 2 || given > 36) {
    errno = 22;
    return 0;
  }
  const char *first = p;
  unsigned long long value = 0, limit = is_negative ? least : most;
  for (;; p++) {
    int digit = isdigit(*p) ? *p - '0' : isalpha(*p) ? tolower(*p) - 'a' + 10 : 36;
    if (digit >= base) break;
    if (value > (limit - digit) / base) is_too_large = 1;
    else value = value * base + digit;
  }
  if (end) *end = (char *)(p == first ? s : p);
  if (!is_too_large) return is_negative ? -value : value;
  errno = 34;
  return is_negative && is_signed ? -limit : limit;
}

long strtol(const char *s, char **end, int base) {
  return __read_number(s, end, base, -1UL / 2, -1UL / 2 + 1, 1);
}

long long strtoll(const char *s, char **end, int base) {
  return __read_number(s, end, base, -1ULL / 2, -1ULL / 2 + 1, 1);
}

unsigned long strtoul(const char *s, char **end, int base) {
  return __read_number(s, end, base, -1UL, -1UL, 0);
}

unsigned long long strtoull(const char *s, char **end, int base) {
  return __read_number(s, end, base, -1ULL, -1ULL, 0);
}

/* The pieces of `sscanf`. Each moves `*at` on, and returns 1, or 0 if the text does not match, or -1
   if it has ended. White space in a format matches any amount of it. */
int __parse_character(const char **at, int c) {
  if (isspace(c)) {
    while (isspace(**at)) ++*at;
    return 1;
  }
  if (**at != (char)c) return **at ? 0 : -1;
  ++*at;
  return 1;
}

int __parse_number(const char **at, unsigned long long *to, int base, unsigned long long most,
                   _Bool is_signed) {
  __parse_character(at, ' ');
  const char *start = *at;
  if (!*start) return -1;
  *to = __read_number(start, (char **)at, base, most, most + is_signed, is_signed);
  return *at != start;
}

int __parse_text(const char **at, char *to, long width, _Bool is_word) {
  if (is_word) __parse_character(at, ' ');
  long i = 0;
  for (; i < width && **at && !(is_word && isspace(**at)); i++) to[i] = *(*at)++;
  if (i == 0) return -1;
  if (is_word) to[i] = 0;
  return 1;
}

int atoi(const char *s) { return strtol(s, 0, 10); }
long atol(const char *s) { return strtol(s, 0, 10); }
long long atoll(const char *s) { return strtoll(s, 0, 10); }
long long strtoimax(const char *s, char **end, int base) { return strtoll(s, end, base); }
unsigned long long strtoumax(const char *s, char **end, int base) { return strtoull(s, end, base); }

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

char *strpbrk(const char *s, const char *set) {
  s += strcspn(s, set);
  return *s ? (char *)s : 0;
}

char *strtok_r(char *s, const char *separators, char **rest) {
  char *start = s ? s : *rest;
  start += strspn(start, separators);
  char *end = *rest = start + strcspn(start, separators);
  if (end == start) return 0;
  if (*end) {
    *end = 0;
    *rest = end + 1;
  }
  return start;
}

char *__rest_of_text;
char *strtok(char *s, const char *separators) { return strtok_r(s, separators, &__rest_of_text); }

/* An insertion sort. Elements that compare equal keep their order, as with glibc. */
void qsort(void *base, unsigned long count, unsigned long size,
           int (*compare)(const void *, const void *)) {
  char *a = base;
  void *held = alloca(size);
  for (long i = 1; i < count; i++)
    for (long j = i; j > 0 && compare(a + (j - 1) * (long)size, a + j * (long)size) > 0; j--) {
      memcpy(held, a + j * (long)size, size);
      memcpy(a + j * (long)size, a + (j - 1) * (long)size, size);
      memcpy(a + (j - 1) * (long)size, held, size);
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

/* math.h. These are exact. */
double __root(double);
double __floor(double);
int isnan(double x) { return x != x; }
int isinf(double x) { return x == 1e999 ? 1 : x == -1e999 ? -1 : 0; }
int isfinite(double x) { return -1e999 < x && x < 1e999; }
double fabs(double x) { return x < 0 ? -x : x; }
double fmin(double x, double y) { return x < y || y != y ? x : y; }
double fmax(double x, double y) { return x > y || y != y ? x : y; }
double floor(double x) { return __floor(x); }
double ceil(double x) { return -__floor(-x); }
double trunc(double x) { return x < 0 ? -__floor(-x) : __floor(x); }
double __round(double x) { return x - __floor(x) >= 0.5 ? __floor(x) + 1 : __floor(x); }
double round(double x) { return x < 0 ? -__round(-x) : __round(x); }
long lround(double x) { return round(x); }
long long llround(double x) { return round(x); }
double sqrt(double x) {
  if (x < 0) errno = 33;
  return __root(x);
}
float fabsf(float x) { return x < 0 ? -x : x; }
float fminf(float x, float y) { return x < y || y != y ? x : y; }
float fmaxf(float x, float y) { return x > y || y != y ? x : y; }
float floorf(float x) { return floor(x); }
float ceilf(float x) { return ceil(x); }
float truncf(float x) { return trunc(x); }
float roundf(float x) { return round(x); }
float sqrtf(float x) { return sqrt(x); }

/* These give any number in their range, on which no failure may rest. */
double __inexact(void);
double __between(double least, double most) {
  double x = __inexact();
  return x >= least ? x <= most ? x : most : least;
}
double sin(double x) { return isfinite(x) ? __between(-1, 1) : __inexact(); }
double cos(double x) { return isfinite(x) ? __between(-1, 1) : __inexact(); }
double tanh(double x) { return x == x ? __between(-1, 1) : x; }
double asin(double x) { return -1 <= x && x <= 1 ? __between(-1.5708, 1.5708) : __inexact(); }
double acos(double x) { return -1 <= x && x <= 1 ? __between(0, 3.1416) : __inexact(); }
double atan(double x) { return x == x ? __between(-1.5708, 1.5708) : x; }
double atan2(double y, double x) { return x == x && y == y ? __between(-3.1416, 3.1416) : x + y; }
double exp(double x) { return x <= 0 ? __between(0, 1) : x > 0 ? __between(1, 1e999) : x; }
double log(double x) { return x >= 1 ? __between(0, x) : __inexact(); }
double log2(double x) { return x >= 1 ? __between(0, x) : __inexact(); }
double log10(double x) { return x >= 1 ? __between(0, x) : __inexact(); }
double hypot(double x, double y) { return x == x && y == y ? __between(0, 1e999) : __inexact(); }
double pow(double x, double y) {
  return x > 0 && y == y || x == x && y == 2 ? __between(0, 1e999) : __inexact();
}
double fmod(double x, double y) {
  if (!isfinite(x) || !(y > 0)) return __inexact();
  return x >= 0 ? __between(0, y) : __between(-y, 0);
}
float sinf(float x) { return sin(x); }
float cosf(float x) { return cos(x); }
float expf(float x) { return exp(x); }
float logf(float x) { return log(x); }
float powf(float x, float y) { return pow(x, y); }
