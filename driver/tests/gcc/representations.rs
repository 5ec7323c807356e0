//! More [features](crate::features): how values are represented, and how files are linked.

use crate::features::{Feature, NONE};

#[rustfmt::skip]
pub(crate) const REPRESENTATIONS: &[Feature] = &[
    // Floating point. No divisor is a zero whose sign could be either.
    Feature {
        globals: "#include <math.h>
                  long long whole@(double r) { return r > -1e15 && r < 1e15 ? r * 1000 : r != r ? 1 : r > 0 ? 2 : 3; }",
        locals: "float ratio = in0 * 0.1f; double d[3] = { in1 - 0.5, 1e308, 0x1.8p-1070 };",
        expressions: &["(ratio $r d[$3])", "(d[$3] $r $e)", "(ratio $r 0.1)", "!ratio", "whole@(d[$3])", "!isnan(ratio)", "!isinf(d[$3])"],
        statements: &[
            "ratio = $e;", "d[$3] = $e;", "ratio = d[$3];", "d[$3] = ratio;", "ratio += d[$3];", "ratio *= ratio - 0.3f;", "ratio++;",
            "d[$3] = d[$3] * d[$3] - d[$3];", "d[$3] /= $e;", "ratio = $e / 3.0f;", "d[$3] = -d[$3];",
            "if (ratio) d[$3] /= ratio;", "d[$3] = $e ? ratio : d[$3];", "d[$3] = sqrt(d[$3]);", "ratio = fabsf(ratio - 1);",
            "d[$3] = floor(d[$3]) + ceil(ratio);", "d[$3] = round(d[$3] * 3) - trunc(ratio * 7);", "d[$3] = fmin(d[$3], ratio);",
            "k = $4; k *= 2.5; x = k;", "memset(d, $2 * 64, $3 * sizeof *d);",
        ],
        results: &["whole@(ratio)", "whole@(d[0])", "whole@(d[1])", "whole@(d[2] * 1e300 * 1e25)"],
        ..NONE
    },
    // The bytes of unions and of other objects.
    Feature {
        globals: "#include <stddef.h>
                  struct job@ { $t id; short tag[2]; struct { int link; } in; };
                  void exchange@(void *p, void *q, int n) { for (char *a = p, *b = q; n--; a++, b++) { char t = *a; *a = *b; *b = t; } }",
        locals: "union { unsigned long long all; long some; unsigned char bytes[8]; short halves[3];
                         struct { unsigned low : 5; int middle : 13; unsigned char last; } bits; } w = { $c };
                 struct job@ jobs[2] = { { in0 }, { $k, { 1, 2 } } }; unsigned char raw[9] = { 1, 2, 3, 200, in0 };
                 union { float real; unsigned word; } single = { 1.5f };",
        lvalues: &[
            "w.all", "w.some", "w.bytes[$8]", "w.halves[$3]", "w.bits.low", "w.bits.middle", "w.bits.last", "raw[$9]",
            "((unsigned char *)a)[$4]", "((signed char *)jobs[$2].tag)[$4]", "((short *)raw)[$4]",
        ],
        statements: &[
            "{ int *link = &jobs[$2].in.link; ((struct job@ *)((char *)link - offsetof(struct job@, in.link)))->id = $e; }",
            "{ short *tag = jobs[$2].tag; y = ((struct job@ *)((char *)tag - offsetof(struct job@, tag)))->tag[$2]; }",
            "memcpy(raw + $2, $e ? a : b, sizeof *b);", "{ int word; memcpy(&word, raw + $6, sizeof word); x = word; }",
            "exchange@(a + $4, b + $4, sizeof *a);", "memset((char *)b + 1, $e, $3);",
            "single.real = $4 + 1; z = single.word;", "single.word = 0x40000000 + $4 * 0x200000; y = single.real * 4;",
        ],
        results: &["w.all", "w.halves[2]", "jobs[0].id", "jobs[1].id", "jobs[1].tag[1]", "raw[1]", "raw[4]"],
        ..NONE
    },
    // `__int128`, where there is one, with values that need fewer than 128 bits.
    Feature {
        globals: "\n#ifdef __SIZEOF_INT128__\ntypedef __int128 wide@; typedef __uint128_t vast@;
                  \n#else\ntypedef long long wide@; typedef unsigned long long vast@;\n#endif\n",
        locals: "wide@ big = in0 - 1; vast@ huge = in1;",
        expressions: &["(big $r $e)", "($t)big", "($t)(big >> (sizeof big * 4))", "($t)(huge >> $8)", "(int)sizeof big"],
        statements: &[
            "big = (wide@)$e * (int)$e;", "big $o= $k;", "big = big / 3 + big % 5;", "big = ~big;",
            "huge = (vast@)(unsigned long long)$e * (unsigned)$e;", "huge = (vast@)(unsigned char)$e << (sizeof big * 4 + $4);",
            "huge ^= (unsigned)$e;", "big >>= $e & 63;", "big = huge % 1000003;",
        ],
        results: &["big", "(big >> 40)", "huge", "(huge >> 60)"],
        ..NONE
    },
    // Today's syntax.
    Feature {
        globals: "[[nodiscard, gnu::unused]] static int kept@([[maybe_unused]] int n) { return n; }",
        statements: &[
            "{ __auto_type t = ($t)$e; x = sizeof t; y = t; }", "{ __auto_type q = a + 1; *q = kept@($4); }",
            "switch ($3) { case 0: $s [[fallthrough]]; case 1: $s __attribute__((fallthrough)); default: ; }",
        ],
        ..NONE
    },
    // A second file, with `static`s and a struct of the same names.
    Feature {
        globals: "typedef struct shared@ { int n; struct shared@ *next; } shared@; struct own@ { char c; };
                  typedef struct { int x, y; } point@;
                  extern int table@[]; int common@; static int tally@ = 5; static int next@(void) { return tally@++; }
                  int other@(shared@ *); point@ mirror@(point@);",
        linked: "typedef struct own@ own@; struct own@ { long long a, b; };
                 struct shared@ { int n; struct shared@ *next; }; typedef struct { int x, y; } point@;
                 int table@[3] = { 1, 2 }, common@; static int tally@; static int next@(void) { return tally@ += 2; }
                 int other@(struct shared@ *s) { common@ += sizeof(own@); return s->next->n + next@() + table@[2]; }
                 point@ mirror@(point@ p) { return (point@){ p.y, p.x }; }\n",
        locals: "shared@ ring = { in0, &ring };",
        lvalues: &["tally@"],
        statements: &["x = other@(&ring);", "y = next@() & 63;", "table@[$3] = $k;", "z = mirror@((point@){ $k, 9 }).y;"],
        results: &["common@", "sizeof(struct own@)"],
        ..NONE
    },
];
