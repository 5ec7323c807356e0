//! Bugs that few inputs show.

use std::time::{Duration, Instant};

use encoder::Goals;
use engine::{Budget, Work};
use frontend::Sources;
use frontend::interpret::Outcome;
use frontend::read;

use super::{Runner, solve_for_inputs};
use crate::tuning::{DEEP, SHALLOW};
use crate::{Input, Settings, Verdict};

fn budget(work: Work) -> Budget {
    Budget::new(Instant::now() + Duration::from_secs(3600), 1).limited(work)
}

fn parse(body: &str) -> (Input, Sources) {
    let inputs = "#define U __VERIFIER_nondet_uint()\n#define L __VERIFIER_nondet_ulong()";
    let mut sources = Sources::default();
    let file = sources.add("test.c", format!("{inputs}\nint main(void) {{ {body} }}"));
    let unit = read::parse(&mut sources, file, &read::Options::default(), &|| false).unwrap();
    (Input::Program(vec![unit]), sources)
}

#[test]
fn symbolic_execution_finds_the_one_value() {
    let bodies = [
        "unsigned h = U; for (int i = 0; i < 2; i++) {
           h = (h ^ h >> 15) * 2246822519u; h = (h ^ h >> 13) * 3266489917u; }
         assert(h != 123456789);",
        "unsigned long x = L; for (int i = 0; i < 5; i++) { x ^= x << 13; x ^= x >> 7; x ^= x << 17; }
         assert(x != 0x123456789abcdef);",
        "unsigned c = U; for (int j = 0; j < 32; j++) if (c & 1) c = c >> 1 ^ 0xedb88320; else c >>= 1;
         assert(c != 0xdeadbeef);",
        "int x = nd(); assume(x < 0); assert(x / 1000 != -4321 || x % 1000 != -987);",
        "unsigned a[6]; for (int i = 0; i < 6; i++) a[i] = U; int k = nd(); assume(0 <= k && k < 5);
         a[k] ^= a[k + 1] >> 3; if (a[2] * 2654435761u == 77) a[k + 2] = 0;",
        "unsigned m[3][3], i = U % 3, j = U % 3; m[1][2] = 5; m[i][j] *= 3;
         assert(m[1][2] != 15 || m[j][i] != 0xabcdef);",
        "static short a[70000]; for (int i = 0; i < 70000; i++) a[i] = 3 * i;
         unsigned k = U; assume(65536 < k && k < 70000); assert(a[k] != 3333);",
        // Which call gives which value depends on the path.
        "unsigned s = 0; for (int i = 0; i < 4; i++) if (U == 1000u + i * i) s = s << 8 | U % 256;
         assert(s != 0x313233);",
        "unsigned x = U, y = x, n = 0; while (y) { y &= y - 1; n++; } assert(n != 7 || x * 5 != 0x184c5000);",
    ];
    for body in bodies {
        let ((input, sources), settings, ample) =
            (parse(body), Settings::default(), budget(Work::MAX));
        let cfg = crate::lower(&input, &sources, &settings, &ample).unwrap();
        let goals = Goals::new(&cfg, settings.checks);
        let solve = |(depths, work)| solve_for_inputs(&cfg, &goals, depths, &budget(work)).ok()?;
        let inputs = solve(SHALLOW).or_else(|| solve(DEEP)).expect(body);
        let run = Runner::new(&cfg, goals.enabled).repeat(&inputs, u64::MAX, &ample).unwrap().run;
        assert!(matches!(run.outcome, Outcome::Failed(_)), "{body}: {:?}", run.outcome);
    }
}

#[test]
fn the_race_finds_a_rare_value_with_little_work() {
    let bodies = [
        "int n = nd(); assume(0 < n && n < 1000); int a[n]; unsigned char c = 0;
         for (int i = 0; i < n; i++) a[i] = 1; for (int i = 0; i < n; i++) if (a[i]) c++; assert(c);",
        "int n = nd(); assume(0 < n && n < 1000); int a[n], s = 0;
         for (int i = 0; i < n; i++) a[i] = i; for (int i = 0; i < n; i++) s += a[i];
         assert(s != 313 * 312 / 2);",
        "int n = nd(), x = 0, y = 0; assume(0 < n && n < 1000000);
         for (int i = 0; i < n; i++) if (i < 500000) x += 2; else y -= 3; assert(x + y != 166669);",
        "static int a[100000]; for (int i = 0; i < 100000; i++) a[i] = 2 * i + 1;
         unsigned k = U; assume(k < 100000); assert(a[k] != 155555);",
    ];
    for body in bodies {
        let ((input, sources), budget) = (parse(body), budget(1_500_000));
        let analysis = crate::verify(&input, &sources, &Settings::default(), &budget, &());
        let verdict = analysis.verdict;
        assert!(matches!(verdict, Verdict::Unsafe(_)), "{body}: {verdict:?}");
    }
}
