//! The pieces that random programs are made of.
//!
//! In a template, `$e` is an expression without effects, `$v` an lvalue, `$s` a statement, `$t` an
//! integer type, `$k` a small constant, `$d` a digit below 4, `$c` any constant, `$o` an arithmetic
//! operator, `$r` a comparison, and a digit after `$` an index below that digit. `$l` makes a label's
//! number and `$m` repeats it. `@` ends a name at file scope.
//! `#[condition]#` says when what follows is defined, and only gcc gets to see it.
//! A backquote is the `@` of an annotation.

/// Some declarations and the ways to use them.
pub(crate) struct Feature {
    pub globals: &'static str,
    /// What another file has.
    pub linked: &'static str,
    pub locals: &'static str,
    pub lvalues: &'static [&'static str],
    pub expressions: &'static [&'static str],
    pub statements: &'static [&'static str],
    /// The expressions whose final values are compared.
    pub results: &'static [&'static str],
}

pub(crate) const NONE: Feature = Feature {
    globals: "",
    linked: "",
    locals: "",
    lvalues: &[],
    expressions: &[],
    statements: &[],
    results: &[],
};

/// What every program has.
pub(crate) const CORE: Feature = Feature {
    globals: "typedef $t cell@; $t g@ = $c; enum colour@ { RED@, GREEN@ = 5, BLUE@ };",
    locals: "int i = 0, k = 0; $t x = in0; $t y = $c; $t z = in1 - 1;
             cell@ a[4] = { in1, $k, [3] = $c }, b[4] = { $k, in0 };",
    lvalues: &["x", "y", "z", "g@", "a[$4]", "b[$4]"],
    expressions: &[
        "($e $o $e)",
        "($e $o $e)",
        "($e + $e)",
        "($e - $k)",
        "($e $r $e)",
        "($e && $e)",
        "($e || $e)",
        "($e ? $e : $e)",
        "($t)$e",
        "!$e",
        "~$e",
        "(-$e)",
        "($e / $e)",
        "($e % 3)",
        "($e / -2)",
        "($e << $4)",
        "($e >> $4)",
        "($e >> ($e & 63))",
        "(int)sizeof($e + $e)",
        "(BLUE@ + 'a')",
        "(enum colour@)$e",
        "abs($e)",
        "(in0 < 2 && a[in0 + 2])",
    ],
    statements: &[
        "$v = $e;",
        "$v = $e;",
        "$v $o= $e;",
        "$v++;",
        "--$v;",
        "$v <<= $3;",
        "$v /= 3;",
        "{ $t old = $v--; $v = old; }",
        "k = 0; a[k++] = $e; b[k++] = $e; x = k;",
        "if ($e) { $s }",
        "if ($e $r $e) { $s } else { $s }",
        "if ($e && (y = $e)) { $s }",
        "k = $e ? x++ : ++z;",
        "for (int i = 0, n = $4; i < n; i++) { $s }",
        "for (int i = 3; i >= 0; i--) { if ($e) continue; $s if ($e) break; }",
        "{ int i = 0; do { $s } while (++i < in0); }",
        "switch ($3) { case 0: $s case 1: { $s } break; default: $s }",
        "{ int i = 0; again$l: if (i < 2) { $s i++; if ($e) goto again$m; } }",
        "k = $6 - 1; #[0 <= k && k < 4]# x = a[k];",
    ],
    results: &["x", "y", "z", "g@", "a[0]", "a[1]", "a[2]", "a[3]", "b[0]", "b[1]", "b[2]", "b[3]"],
    ..NONE
};

pub(crate) const FEATURES: &[Feature] = &[
    // Pointers into one of several arrays, `at` cells from its start.
    Feature {
        globals: "void swap@(cell@ *p, cell@ *q) { cell@ t = *p; *p = *q; *q = t; }
                  void shift@(cell@ *to, const cell@ *from, int n) { while (n--) *to++ = *from++; }
                  cell@ *larger@(cell@ *p, cell@ *q) { return *p > *q ? p : q; }",
        locals: "cell@ *p = a, *maybe = 0, *rows[2] = { b, a + 1 }, one = 1; int at = 0;",
        lvalues: &["(*p)", "p[$4 - at]", "rows[$2][$3]", "one"],
        expressions: &["(p == a + $4)", "(p != b)", "(p < p - at + $4)", "(int)(p - (p - at))", "!maybe"],
        statements: &[
            "k = $4; p = ($e ? a : b) + k; at = k;", "if (at < 3) p++, at++;",
            "k = $6 - 3; #[0 <= at + k && at + k < 4]# p[k] = $e;", "swap@(p, &a[$4]);",
            "swap@(&one, rows[$2]);", "shift@(a + $2, p - at, $4);", "*larger@(p, &b[$4]) = $e;",
            "maybe = $e ? &one : $e ? p : 0;", "#[maybe]# *maybe += 1;", "if (maybe) y = *maybe;",
            "{ cell@ **pp = &rows[$2]; *pp = &b[$2]; }", "{ void *v = p; x = *(cell@ *)v; }",
            "for (cell@ *q = a, *end = a + $4; q != end; q++) *q = $e;",
            "{ cell@ *q = &one; int gone = $3 == 2; if (gone) { cell@ t = 0; q = &t; } #[!gone]# x = *q; }",
        ],
        results: &["*p", "one", "rows[0][1]", "rows[1][0]"],
        ..NONE
    },
    // Structs, with a bit-field and an array, and a union used one member at a time.
    Feature {
        globals: "struct item@ { $t x; cell@ v[2]; signed bits : 3; struct { $t u; } in; };
                  struct item@ make@(int n) { struct item@ r = { n, { n + 1 } }; return r; }
                  $t first@(struct item@ s) { s.v[0] ^= 1; return s.v[0]; }",
        locals: "struct item@ s = { in0, { 1, 2 }, -1 }, items[3] = { [1] = { .in.u = 1, .x = in1 } };
                 struct item@ *sp = &s; union { int n; cell@ c[2]; } u = { 0 };",
        lvalues: &["s.x", "s.bits", "sp->v[$2]", "items[$3].v[$2]", "items[$3].in.u", "sp->x"],
        expressions: &["(sp == &items[$3])"],
        statements: &[
            "s = items[$3];", "items[$3] = *sp;", "*sp = make@($4);", "sp = $e ? &s : items + $3;",
            "x = first@(*sp);", "memset(sp, 0, sizeof *sp);", "items[$3] = $e ? s : *sp;",
            "memmove(items, items + 1, $3 * sizeof *items);", "s = (struct item@){ .v = { $k } };",
            "k = $e; u.n = k; x = u.n; u.c[1] = $k; y = u.c[1];",
            "k = $3; #[k < 2]# items[$2].v[k] = 1;",
        ],
        results: &["s.x", "s.v[0]", "s.v[1]", "s.bits", "items[0].x", "items[1].v[1]", "items[2].v[0]", "items[1].in.u"],
        ..NONE
    },
    // Arrays of several dimensions and of variable length.
    Feature {
        globals: "void row@(int c, cell@ m[][c], int r) { for (int j = 1; j < c; j++) m[r][j] ^= m[r][j - 1]; }",
        locals: "int n = in0 + 2, width = n; cell@ m[2][3] = { { 1, in1 }, 4, 5 }, v[2][n];
                 for (int i = 0; i < n; i++) v[0][i] = i, v[1][i] = in1; n = 0;",
        lvalues: &["m[$2][$3]", "v[$2][$2]", "v[$2][width - 1]", "((cell@ *)m)[$6]", "(*(m + $2))[$3]"],
        expressions: &["(int)sizeof v", "(int)(&m[1][$3] - m[1])"],
        statements: &[
            "row@(3, m, $2);", "row@(width, v, $2);", "k = $4; #[k < width]# v[$2][k] = $e;",
            "memcpy(m[$2], a, sizeof m[0]);", "memset(v, 0, sizeof v);", "memcpy(b, m, sizeof b);",
            "{ cell@ *q = &m[0][0]; q += $3; q[3] = *q; }", "{ int w[$3 + 1]; w[0] = $e; x = w[0]; }",
        ],
        results: &["m[0][0]", "m[0][2]", "m[1][0]", "m[1][2]", "v[0][1]", "v[1][width - 1]"],
        ..NONE
    },
    // The heap: a block of `size` cells, a list and rows allocated in loops.
    Feature {
        globals: "struct node@ { int value; struct node@ *next; };
                  struct node@ *push@(struct node@ *next, int value) {
                    struct node@ *n = malloc(sizeof *n); n->value = value; n->next = next; return n; }",
        locals: "int size = in0 + 1; cell@ *h = calloc(size, sizeof *h); struct node@ *list = 0;",
        lvalues: &["h[$4 % size]", "(*h)"],
        expressions: &["(list ? list->value : -1)"],
        statements: &[
            "k = $3; #[k < size]# h[k] = $e;", "list = push@(list, $e);",
            "k = $4 + 1; h = realloc(h, k * sizeof *h); while (size < k) h[size++] = 7; size = k;",
            "{ cell@ *old = h; h = malloc(size * sizeof(cell@)); memcpy(h, old, size * sizeof *h); free(old); }",
            "for (int i = 0; i < 2; i++) { k = *h & 3; free(h); h = calloc(size, sizeof *h); h[size - 1] = k + i; }",
            "{ cell@ *w = 0; for (int n = 0; n <= in0; n++) { w = realloc(w, (n + 1) * sizeof *w); w[n] = $e; }
               x = w[0]; y = w[in0]; free(w); }",
            "if (list) { struct node@ *next = list->next; free(list); list = next; }",
            "for (struct node@ *n = list; n; n = n->next) z ^= n->value++;", "#[list]# y = list->value;",
            "{ int *r[2]; for (int i = 0; i < 2; i++) *(r[i] = malloc(sizeof(int))) = $e; k = $2;
               free(r[k]); int j = $2; #[j != k]# x = *r[j]; }",
            "{ int *r[3], n = $3 + 1; for (int i = 0; i < n; i++) { r[i] = calloc(i + 1, sizeof(int)); *r[i] = $e; }
               k = $3 % n; int *t = r[0]; r[0] = r[k]; r[k] = t; k = $2; #[k == 0 || t != r[0]]# x = r[0][k]; }",
            "for (int i = 0; i < 2; i++) { cell@ *t = calloc(i + 1, sizeof *t); z ^= t[0]; t[i] = $e; y = *t; free(t); }",
            "{ char *c = malloc(2); k = $3; if (k == 2) free(c); #[k != 2]# free(c); }",
            "{ cell@ *t = alloca(2 * sizeof *t); t[0] = t[1] = $e; $v = t[$2]; }",
        ],
        results: &["h[0]", "h[size - 1]", "(list && list->next ? list->next->value : 0)"],
        ..NONE
    },
    // Strings and the functions on bytes.
    Feature {
        locals: r#"char text[8] = "ab", *words[] = { "", "abc", "b\377" };"#,
        lvalues: &["text[$3]"],
        expressions: &[r#""xyz"[$4]"#, "words[$3][0]"],
        statements: &[
            "x = strlen(text);", "strcpy(text + $3, words[$3]);", "y = strcmp(text, words[$3]) < 0;",
            "z = !strcmp(words[$3], text);", "memset(a + $2, $e, $3 * sizeof *a);",
            "memcpy(b, a, sizeof a);", "memmove(a + $2, a + $2, 3 * sizeof *a);",
            "x = memcmp(a, b, $4 * sizeof *a) > 0;", "y = memcmp(text, words[1], $4) == 0;",
            "memset(a, $e, $4);", "memmove(a + $2, a + $2, $4);", "k = $6; #[k <= 4]# memset(b, 1, k * sizeof *b);", r#"printf("", $e);"#,
        ],
        results: &["text[0]", "text[1]", "text[2]", "text[4]"],
        ..NONE
    },
    // Calls: statics, recursion and pointers to functions.
    Feature {
        globals: "int count@(void) { static int n = $k; return n++; }
                  int sum@(int n) { return n <= 0 ? 0 : n + sum@(n - 1); }
                  unsigned gcd@(unsigned m, unsigned n) { if (!n) return m; return gcd@(n, m % n); }
                  $t bump@($t n) { g@ ^= 1; if (n > 2) return n; return n + 1; }
                  int twice@(int n) { return 2 * n; }
                  int order@(const void *p, const void *q) {
                    return (*(cell@ *)p > *(cell@ *)q) - (*(cell@ *)p < *(cell@ *)q); }",
        locals: "int (*f)(int) = twice@;",
        statements: &[
            "x = count@();", "y = sum@($4);", "z = gcd@($6, $4);", "x = bump@($e);",
            "if ($e || bump@($k)) { $s }", "f = $e ? sum@ : twice@;", "y = f($3);",
            "qsort(a, 3, sizeof *a, order@);",
        ],
        ..NONE
    },
    // Macros, conditionals and line numbers, and annotations among them.
    Feature {
        globals: "#include <limits.h>\n#include <stdint.h>\n#define N@ $d\n#define MAX@(p, q) ((p) > (q) ? (p) : (q))
                  \n#define BARE@(p) p + 1\n#define GLUE@(p, q) p ## q\n#define TEXT@(...) #__VA_ARGS__
                  \n#define ONCE@(...) do { __VA_ARGS__ } while (0)\n#define ALIAS@ MAX@
                  int twin@(int n) { return n; }\n#define twin@(n) (twin@(n) ^ 1)",
        lvalues: &["a[N@]", "GLUE@(g, @)", "b<:$4:>"],
        expressions: &[
            "MAX@ ($e, $e)", "ALIAS@ ($e, N@)", "(2 * BARE@($e))", "GLUE@(in , 1)", "twin@ ($e)", "(twin@)($e)",
            "(int)sizeof TEXT@( x  +  y )", "LONG_MAX", "SIZE_MAX", "(int_fast16_t)$e", "(uintptr_t)$e",
            "INT64_C(1)", "__SIZEOF_POINTER__",
        ],
        statements: &[
            "ONCE@ ($v = $e;);", "{ /*`assert i >= 0 && N@ < 4; */ ; }", "ONCE@(k = 1; /*`assert k == 1; */ ;);",
            "\n#if N@ $r $k\n$s\n#elif defined __x86_64__\n$s\n#else\n$s\n#endif\n",
            "\n#if UINT_FAST32_MAX > UINT_MAX\n$s\n#endif\n", "\n#undef N@\n#define N@ $d\n",
            "\n#ifndef N@\n/*`assert 0; */\n#endif\n;", "\n#line 5$d\nx = __LINE__;",
        ],
        ..NONE
    },
    // The rest of the library. `line` always ends within its first six cells.
    Feature {
        globals: "#include <ctype.h>\n#include <stdlib.h>\n#include <string.h>",
        locals: r#"char line[16] = "a1 B", *found; const char *keys[] = { "", "1 ", "Ba\351" };"#,
        lvalues: &["line[$4]"],
        expressions: &[
            "!isdigit($e & 255)", "!isalpha($e & 255)", "!isspace($e & 63)", "!ispunct($e & 127)",
            "!isupper($e & 127)", "!isxdigit($e & 127)", "!isalnum(line[$4] & 255)", "!isprint($e & 255)",
            "toupper($e & 255)", "tolower(line[$4] & 255)", "labs($e)", "llabs($e)",
        ],
        statements: &[
            "x = strnlen(line, $6);", "strncpy(line, keys[$3], $5);", "y = strncmp(line, keys[$3], $4) > 0;",
            "line[2] = 0; strcat(line, keys[$3]);", "line[$3] = 0; strncat(line, keys[$3], $4);",
            "found = strchr(line, $e); x = found ? found - line : -1;",
            "found = strrchr(line, keys[$3][0]); x = found ? found - line : -1;",
            "found = strstr(line, keys[$3]); y = found ? found - line : -1;",
            "found = memchr(line, 'B', $6); z = found ? found - line : -1;",
            "x = strspn(line, keys[$3]) + 8 * strcspn(line, keys[$3]);",
            "found = strdup(line); y = found[strlen(line) / 2]; free(found);",
        ],
        results: &["line[0]", "line[1]", "line[2]", "line[4]"],
        ..NONE
    },
    // Text to numbers and back.
    Feature {
        globals: "#include <errno.h>\n#include <stdio.h>\n#include <stdlib.h>\n#include <string.h>",
        locals: r#"char out[8] = "7,8", *end; errno = 0;
                   const char *numerals[] = { " -12x", "+0x1f", "017", "", "99999999999999999999" };"#,
        statements: &[
            "x = atoi(numerals[$4]);", "errno = 0; y = strtol(numerals[$5], 0, 10); z = errno == ERANGE;",
            "k = $5; x = strtol(numerals[k], &end, $2 * 16); y = end - numerals[k];",
            "x = strtoul(numerals[$5], 0, 0);", "errno = $k; z = errno;",
            r#"x = snprintf(out, $8, "%d", (int)$e);"#, r#"y = snprintf(out, sizeof out, "%s,%c", numerals[$4], 'a' + $3);"#,
            r#"end = strtok(out, ",-"); x = end ? end - out : -1; end = strtok(0, ","); y = end ? *end : -1;"#,
        ],
        results: &["out[0]", "out[1]", "out[3]"],
        ..NONE
    },
    // Tail calls that convert their arguments and results, or pass what lives in the caller.
    Feature {
        globals: "$t down@(int n, $t p, $t q) { if (n <= 0) return p; return down@(n - 1, q, p ^ $c); }
                  $t cast@(int n, $t p) { return n > 0 ? ($t)cast@(n - 1, p ^ n) : p; }
                  $t mixed@(int n, $t p) { return n > 0 ? mixed@(n - 1, ~p) : ($t)p; }
                  $t odd@(int n, long long p);
                  $t even@(int n, $t p) { if (!n) return p; return odd@(n - 1, p ^ $c); }
                  __typeof__(odd@(0, 0)) odd@(int n, long long p) { if (!n) return p; return even@(n - 1, ~p); }
                  int gap@(int n, int *p, int *q) { int own = n; return n ? gap@(n - 1, &own, p) : *p - *q; }",
        statements: &[
            "x = down@($4, $e, $e);", "y = cast@($4, $e);", "z = mixed@($4, $e);", "x = even@($4, $e);",
            "k = 7; y = gap@($4, &k, &k);",
        ],
        ..NONE
    },
    // A tail call that is passed a compound literal from an earlier turn of a loop.
    Feature {
        globals: "int step@(int n, int *p, int *q) {
                    if (!n) return *p - *q;
                    for (int *r = 0;; r = &(int){ n }) if (r) return step@(n - 1, r, p); }",
        statements: &["k = 7; y = step@($4, &k, &k);"],
        ..NONE
    },
    // Recursion that writes through pointers and to globals.
    Feature {
        globals: "int depth@;
                  void fill@(cell@ *p, int n) { if (n) { fill@(p + 1, n - 1); *p ^= n + depth@++; } }
                  void flip@(cell@ *p, int lo, int hi) {
                    if (lo < hi) { cell@ t = p[lo]; flip@(p, lo + 1, hi - 1); p[lo] = p[hi]; p[hi] = t; } }
                  int *slot@(int n) { if (!n) return &depth@; int *r = slot@(n - 1); *r += n; return r; }
                  void nest@(int n, int *out) { int own = n; if (n) nest@(n - 1, &own); *out += own; g@ ^= n; }
                  int split@(cell@ *p, int n) { if (n < 2) return ++*p & 7; int h = split@(p, n / 2); return h + split@(p + n / 2, n - n / 2); }",
        lvalues: &["depth@"],
        statements: &[
            "fill@(a, $4);", "flip@(b, $2, $4);", "*slot@($4) ^= 1;", "k = 0; nest@($4, &k); x = k;",
            "y = split@(a, $4);",
        ],
        results: &["depth@"],
        ..NONE
    },
    // Jumps past declarations. A variable lives, and keeps its value, until its block is left.
    Feature {
        statements: &[
            "{ if ($e) goto past$l; $t t = $e; x = t; past$m: t = $e; y = t; }",
            "{ int set = 0; top$l: if (set) goto use$l; $t t = $e; set = 1; goto skip$l; skip$m: if (0) { use$m: x = t; } else goto top$m; }",
            "{ int set = 0, *q; top$l: if (set) x = *q; int t = $k; q = &t; if (!set++) goto top$m; }",
            "switch ($3) { $t t; case 0: t = $e; x = t; default: t = $k; y = t; }",
        ],
        ..NONE
    },
    // `sizeof` evaluates an operand of variable length, and no other.
    Feature {
        locals: "int side = in0 + 1; cell@ grid[3][side], (*row)[side] = grid;",
        expressions: &["(int)sizeof grid[$3]", "(int)sizeof *row", "(int)sizeof(cell@[in1 + 1][2])"],
        statements: &[
            "k = 0; x = sizeof grid[k++]; y = k;", "k = 0; x = sizeof grid[k++][0]; y = k;",
            "k = 1; x = sizeof(int[k++]); y = k;", "row = grid; x = sizeof *row++; y = row - grid;",
            "side++; z = sizeof grid[0];",
        ],
        ..NONE
    },
];
