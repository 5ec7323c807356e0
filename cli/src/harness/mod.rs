//! C that feeds a program the inputs of a failing run. It includes only `<assert.h>`, so that its
//! definitions clash with no prototype.

mod entry;

use std::collections::BTreeMap;
use std::fmt::Write;

use driver::{Choice, Failure};
use frontend::Diagnostic;
use frontend::cfg::{Cfg, External, ExternalKind, InputKind, IntType};
use frontend::interpret::State;

const PREAMBLE: &str = "\
/* Inputs that make the program fail. Build and run it with

     cc -g -fsanitize=address,undefined PROGRAM.c THIS_FILE.c && ./a.out
*/
#include <assert.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))
";

/// The C library's headers rename `scanf`, by its version.
const SCANF_NAMES: [&str; 3] = ["scanf", "__isoc99_scanf", "__isoc23_scanf"];

const SCANF: &str = r#"
static int scan(const char *format, __builtin_va_list targets) {
  static unsigned long next;
  int count = 0;
  for (; *format; format++) {
    if (*format != '%' || *++format == '%' || *format == '*')
      continue;
    /* An entry of one bit says whether the input ends here. */
    if (next < COUNT(scanned) && scanned_bits[next] == 1 && scanned[next++])
      return count ? count : -1;
    void *target = __builtin_va_arg(targets, void *);
    format += __builtin_strspn(format, "0123456789hljzt");
    if (*format == 's') {
      __builtin_strcpy(target, "a");
      count++;
      continue;
    }
    if (next == COUNT(scanned))
      break;
    /* The low bytes come first. */
    __builtin_memcpy(target, &scanned[next], scanned_bits[next] / 8);
    next++, count++;
  }
  return count;
}

#define SCANF(name) \
  int name(const char *format, ...) { \
    __builtin_va_list targets; \
    __builtin_va_start(targets, format); \
    int count = scan(format, targets); \
    __builtin_va_end(targets); \
    return count; \
  }
"#;

const VALUES_PER_LINE: usize = 12;

pub(crate) struct Harness {
    pub text: String,
    /// Why it may not be enough.
    pub warnings: Vec<Diagnostic>,
}

/// `end` gives the state in which the run fails; `has_main` says that the program may define `main`
/// besides its entry function.
pub(crate) fn write(
    cfg: &Cfg,
    failure: &Failure,
    end: impl Fn() -> State,
    has_main: bool,
) -> Harness {
    let is_parameter = |choice: &Choice| cfg.inputs[choice.input].kind == InputKind::Parameter;
    let call = match cfg.function.as_str() {
        "main" => (!failure.inputs.0.iter().any(is_parameter)).then(String::new),
        _ => entry::call(cfg, &failure.inputs, &end(), has_main),
    };
    let unset = call.is_none().then(|| {
        Diagnostic::new(format!("the harness does not set the parameters of `{}`", cfg.function))
            .note("call it yourself with the values that the report shows")
    });
    let ignored = cfg.clause_at(cfg.checks[failure.check].site.span).map(|clause| {
        Diagnostic::at(
            clause.span,
            "the harness repeats the run, but a compiler ignores this clause",
        )
    });
    let text = input_functions(cfg, failure) + &call.unwrap_or_default();
    Harness { text, warnings: unset.into_iter().chain(ignored).collect() }
}

fn input_functions(cfg: &Cfg, failure: &Failure) -> String {
    let mut results: BTreeMap<&str, Vec<(i128, IntType)>> = BTreeMap::new();
    let mut scanned = Vec::new();
    for choice in &failure.inputs.0 {
        let value = (choice.value, cfg.inputs[choice.input].ty);
        match &cfg.inputs[choice.input].kind {
            InputKind::Nondet { function } | InputKind::External { function } => {
                results.entry(function).or_default().push(value);
            }
            InputKind::Rand => results.entry("rand").or_default().push(value),
            InputKind::Scanf { .. } | InputKind::EndOfInput => scanned.push(choice),
            _ => {}
        }
    }

    let mut text = PREAMBLE.to_owned();
    if !failure.replayable {
        text += "\n/* The failure also rests on a value that no harness can set, so it may not show. */\n";
    }
    for External { name, kind, returns, .. } in &cfg.externals {
        text += &match kind {
            ExternalKind::Input => {
                input(name, returns, &results.remove(&**name).unwrap_or_default())
            }
            ExternalKind::Assume => {
                format!("\nvoid {name}(int holds) {{\n  if (!holds)\n    __builtin_exit(0);\n}}\n")
            }
            ExternalKind::Assert => format!("\nvoid ({name})(int holds) {{ assert(holds); }}\n"),
            ExternalKind::Error => format!("\nvoid {name}(void) {{ assert(!\"{name}\"); }}\n"),
        };
    }
    // What is left comes from the C library, whose functions these replace.
    for (name, values) in results {
        text += &input(name, "long", &values);
    }
    if !scanned.is_empty() {
        text += &scanf(cfg, &scanned);
    }
    text
}

/// A function that returns these values in turn, and then zeros.
fn input(name: &str, returns: &str, values: &[(i128, IntType)]) -> String {
    let is_float = values.iter().any(|own| matches!(own.1, IntType::Float(_)));
    let ty = if is_float { "double" } else { "long long" };
    let used =
        values.iter().rposition(|own| own.0 != 0).map_or(values.len().min(1), |last| last + 1);
    let body = match &values[..used] {
        _ if returns == "void" => String::new(),
        [] => "  return 0;\n".into(),
        values => format!(
            "  static const {ty} values[] = {};\n  static unsigned long next;\n  \
             return next < COUNT(values) ? ({returns})values[next++] : 0;\n",
            initialiser(values)
        ),
    };
    format!("\n{returns} {name}(void) {{\n{body}}}\n")
}

fn scanf(cfg: &Cfg, scanned: &[&Choice]) -> String {
    let bits = |choice: &&Choice| match cfg.inputs[choice.input].ty {
        IntType::Signed(bits) | IntType::Unsigned(bits) => i128::from(bits),
        IntType::Float(ty) => i128::from(ty.bits()),
        IntType::Math => 64,
    };
    // A floating-point number is written as its bits.
    let pattern = |choice: &&Choice| match cfg.inputs[choice.input].ty {
        IntType::Float(ty) if choice.value < 0 => (1 << (ty.bits() - 1)) - choice.value,
        _ => choice.value,
    };
    let [values, bits] = [&pattern as &dyn Fn(&&Choice) -> i128, &bits].map(|own| {
        initialiser(&scanned.iter().map(|choice| (own(choice), IntType::Math)).collect::<Vec<_>>())
    });
    let mut text = format!("\nstatic const long long scanned[] = {values};\n");
    _ = write!(text, "static const char scanned_bits[] = {bits};\n{SCANF}");
    SCANF_NAMES.iter().for_each(|name| _ = writeln!(text, "SCANF({name})"));
    text
}

fn initialiser(values: &[(i128, IntType)]) -> String {
    let line = |values: &[(i128, IntType)]| {
        values.iter().map(|own| literal(own.0, own.1)).collect::<Vec<_>>().join(", ")
    };
    let lines: Vec<_> = values.chunks(VALUES_PER_LINE).map(line).collect();
    format!("{{{}}}", lines.join(",\n    "))
}

/// C has no literal for the least `long long`, nor a signed one beyond the greatest.
fn literal(value: i128, ty: IntType) -> String {
    if let IntType::Float(ty) = ty {
        format!("{:?}", ty.number(value))
            .replace("inf", "__builtin_inf()")
            .replace("NaN", "__builtin_nan(\"\")")
    } else if value.unsigned_abs() <= i64::MAX as u128 {
        value.to_string()
    } else {
        format!("{:#x}", value as u64)
    }
}
