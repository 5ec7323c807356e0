//! Seeded random programs that always end, over two small inputs.

use fastrand::Rng;

/// The inputs range over `-REACH..=REACH`.
pub(super) const REACH: i128 = 2;

const VARIABLES: [(&str, &str); 5] =
    [("int", "x"), ("unsigned", "u"), ("unsigned char", "c"), ("short", "s"), ("long", "w")];
const CONSTANTS: [&str; 12] =
    ["0", "1", "2", "3", "5", "-1", "-7", "16", "100", "255", "4294967295u", "2147483647"];
const OPERATORS: [&str; 14] =
    ["+", "+", "-", "-", "*", "/", "%", "&", "|", "^", "<", "==", "&&", "||"];

/// The body of `main`.
pub(super) fn program(seed: u64) -> String {
    let mut writer = Writer { random: Rng::with_seed(seed), loops: 0 };
    let mut text = format!(
        "int p = nd(), q = nd(), a[4] = {{1, 2}};\n\
         assume(-{REACH} <= p && p <= {REACH} && -{REACH} <= q && q <= {REACH});\n"
    );
    for (ty, name) in VARIABLES {
        text += &format!("{ty} {name} = {};\n", writer.pick(&["p", "q", "p + q", "0", "9"]));
    }
    (0..4).for_each(|_| text += &writer.statement(2));
    // With the larger modulus, most programs are safe.
    let modulus = if writer.random.bool() { 23 } else { 1009 };
    for name in ["x", "u", "c", "s", "w", "a[1]"] {
        text += &format!("assert({name} % {modulus} != {});\n", writer.random.u32(1..modulus));
    }
    text
}

struct Writer {
    random: Rng,
    loops: usize,
}

impl Writer {
    fn pick<'a>(&mut self, options: &[&'a str]) -> &'a str {
        options[self.random.usize(..options.len())]
    }

    fn variable(&mut self) -> &'static str {
        self.pick(&VARIABLES.map(|variable| variable.1))
    }

    fn expression(&mut self, depth: u32) -> String {
        let choice = self.random.u32(0..if depth == 0 { 4 } else { 12 });
        let mut operand = || self.expression(depth - 1);
        match choice {
            0 => self.pick(&CONSTANTS).into(),
            1 => self.pick(&["p", "q"]).into(),
            2 | 3 => self.variable().into(),
            4 => format!("a[{} & 3]", operand()),
            5 => format!("({} ? {} : {})", operand(), operand(), operand()),
            6 => format!(
                "({} {})",
                operand(),
                self.pick(&["<< 8", ">> 1", "<< (c & 3)", ">> (c & 7)"])
            ),
            _ => {
                let (a, b) = (operand(), operand());
                format!("({a} {} {b})", self.pick(&OPERATORS))
            }
        }
    }

    fn statement(&mut self, depth: u32) -> String {
        match self.random.u32(0..if depth == 0 { 4 } else { 8 }) {
            0 => format!("{} = {};\n", self.variable(), self.expression(2)),
            1 | 2 => format!("{} += {};\n", self.variable(), self.pick(&CONSTANTS[..9])),
            3 => format!("a[{} & 3] = {};\n", self.expression(0), self.expression(1)),
            4 | 5 => {
                let (test, then) = (self.expression(1), self.statement(depth - 1));
                format!("if ({test}) {{ {then} }} else {{ {} }}\n", self.statement(depth - 1))
            }
            _ => {
                self.loops += 1;
                let counter = format!("i{}", self.loops);
                let header = self.pick(&[
                    "int # = 0; # < 20; #++",
                    "int # = 0; # < p + 6; # += 2",
                    "int # = 17; # != q; #--",
                    "unsigned # = 1; # < 9 && x < 50; #++",
                ]);
                let body = self.statement(depth - 1) + &self.statement(0);
                format!("for ({}) {{ {body} }}\n", header.replace('#', &counter))
            }
        }
    }
}
