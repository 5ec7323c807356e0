//! Seeded random C programs over two small inputs.

use frontend::DataModel;

use crate::features::{CORE, FEATURES, Feature};
use crate::noise;
use crate::representations::REPRESENTATIONS;

/// How many values each input takes, from zero up.
pub(crate) const RANGES: [usize; 2] = [3, 2];
pub(crate) const CASES: usize = RANGES[0] * RANGES[1];

const TYPES: &[&str] = &[
    "int",
    "int",
    "int",
    "int",
    "unsigned",
    "unsigned",
    "char",
    "unsigned char",
    "short",
    "unsigned short",
    "long",
    "unsigned long",
    "long long",
    "unsigned long long",
];
const CONSTANTS: &[&str] = &[
    "127",
    "128",
    "255",
    "(-128)",
    "65535",
    "40000",
    "2147483647",
    "0x80000000",
    "4294967295u",
    "(-2147483647 - 1)",
    "4294967296LL",
    "0xffffffffffffffffULL",
    "'\\377'",
    "017",
    "3u",
];

pub(crate) struct Program {
    pub seed: u64,
    pub model: DataModel,
    globals: String,
    body: String,
    /// A second file, if it has one.
    pub linked: String,
    pub results: Vec<&'static str>,
}

impl Program {
    pub(crate) fn new(seed: u64) -> Program {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut features = vec![&CORE];
        features.extend(FEATURES.iter().chain(REPRESENTATIONS).filter(|_| random.u8(..5) == 0));
        let model = if seed % 4 == 3 { DataModel::Ilp32 } else { DataModel::Lp64 };
        let length = random.usize(1..7);
        let mut writer = Writer { random, features: &features, labels: Vec::new(), label_count: 0 };
        let mut globals: String =
            features.iter().map(|f| writer.expand(f.globals, 0) + "\n").collect();
        let locals = features.iter().map(|feature| feature.locals);
        let mut body: String =
            locals.chain(vec!["$s"; length]).map(|t| writer.expand(t, 4) + "\n").collect();
        let mut random = writer.random;
        if random.u8(..4) == 0 {
            (globals, body) =
                (noise::strew(&globals, &mut random), noise::strew(&body, &mut random));
        }
        let results = features.iter().flat_map(|feature| feature.results).copied().collect();
        let linked = features.iter().map(|feature| feature.linked).collect();
        Program { seed, model, globals, body, linked, results }
    }

    /// For gcc: a function `run_SEED` of the inputs that prints the results.
    pub(crate) fn native(&self) -> String {
        let print = |result| format!("printf(\" %lld\", (long long){result});\n");
        let body = self.body.clone() + &self.results.iter().map(print).collect::<String>();
        let text = format!("{}void run@(int in0, int in1) {{\n{body}}}\n", self.globals);
        let text = text.replace("#[", "require(").replace("]#", ");");
        text.replace('@', &format!("_{}", self.seed))
    }

    /// For the verifier: a `main` that runs on the cases that `filter` accepts, and ends in `tail`.
    /// Both may use `in`, the number of the case.
    pub(crate) fn symbolic(&self, filter: &str, tail: &str) -> String {
        let [first, second] = RANGES;
        let main = format!(
            "int main(void) {{\nint in0 = nd(), in1 = nd();
             assume(0 <= in0 && in0 < {first} && 0 <= in1 && in1 < {second});
             int in = in0 * {second} + in1; assume({filter});\n{}{tail}}}\n",
            self.body
        );
        let text = (self.globals.clone() + &main).replace('@', "_").replace('`', "@");
        text.replace("#[", "/* ").replace("]#", " */")
    }
}

struct Writer<'a> {
    random: fastrand::Rng,
    features: &'a [&'a Feature],
    /// The labels that `$l` has made and `$m` has yet to use.
    labels: Vec<usize>,
    label_count: usize,
}

impl Writer<'_> {
    fn expand(&mut self, template: &str, depth: u32) -> String {
        let mut pieces = template.split('$');
        let mut text = pieces.next().unwrap().to_owned();
        for piece in pieces {
            text += &self.hole(piece.as_bytes()[0], depth);
            text += &piece[1..];
        }
        text
    }

    fn hole(&mut self, kind: u8, depth: u32) -> String {
        let inner = depth.saturating_sub(1);
        let template = match kind {
            b's' if depth < 3 => "$v = $e;",
            b's' => self.choose(|feature| feature.statements),
            b'v' => self.choose(|feature| feature.lvalues),
            b'e' if depth > 0 && self.random.u8(..3) > 0 => self.choose(|f| f.expressions),
            b'e' => self.pick(&["$v", "$v", "$v", "$c", "$k", "in0", "in1", "i"]),
            b't' if self.random.u8(..30) == 0 && depth > 0 => "_Bool",
            b't' => self.pick(TYPES),
            b'c' if self.random.bool() => self.pick(CONSTANTS),
            b'c' | b'k' => self.pick(&["0", "1", "2", "3", "7", "(-1)", "(-5)"]),
            b'd' => self.pick(&["0", "1", "2", "3"]),
            b'o' => self.pick(&["+", "+", "-", "-", "*", "&", "|", "^"]),
            b'r' => self.pick(&["<", "<=", "==", "!=", ">", ">="]),
            b'l' => {
                self.label_count += 1;
                self.labels.push(self.label_count);
                return self.label_count.to_string();
            }
            b'm' => return self.labels.pop().unwrap().to_string(),
            digit => return self.index(digit - b'0', inner),
        };
        self.expand(template, inner)
    }

    fn index(&mut self, bound: u8, depth: u32) -> String {
        let template = match self.random.u8(..if depth > 0 { 5 } else { 4 }) {
            0 | 1 => self.random.u8(..bound).to_string(),
            2 => (if usize::from(bound) >= RANGES[0] { "in0" } else { "in1" }).to_owned(),
            3 => format!("((i + in0 + in1) % {bound})"),
            _ => format!("(int)((unsigned)$e % {bound})"),
        };
        self.expand(&template, depth)
    }

    fn pick(&mut self, options: &[&'static str]) -> &'static str {
        self.random.choice(options).unwrap()
    }

    fn choose(&mut self, list: fn(&Feature) -> &'static [&'static str]) -> &'static str {
        let lists = self.features.iter().map(|feature| list(feature)).filter(|l| !l.is_empty());
        let lists: Vec<_> = lists.collect();
        let chosen = self.random.choice(lists).unwrap();
        self.pick(chosen)
    }
}
