//! The functions that a formula can call.

/// A smooth function of one number, applied entry by entry.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Elementary {
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Sinh,
    Cosh,
    Tanh,
    Asinh,
    Acosh,
    Atanh,
    Exp,
    Log,
    Log10,
    Log2,
    Sqrt,
}

impl Elementary {
    pub fn value(self, x: f64) -> f64 {
        match self {
            Self::Sin => x.sin(),
            Self::Cos => x.cos(),
            Self::Tan => x.tan(),
            Self::Asin => x.asin(),
            Self::Acos => x.acos(),
            Self::Atan => x.atan(),
            Self::Sinh => x.sinh(),
            Self::Cosh => x.cosh(),
            Self::Tanh => x.tanh(),
            Self::Asinh => x.asinh(),
            Self::Acosh => x.acosh(),
            Self::Atanh => x.atanh(),
            Self::Exp => x.exp(),
            Self::Log => x.ln(),
            Self::Log10 => x.log10(),
            Self::Log2 => x.log2(),
            Self::Sqrt => x.sqrt(),
        }
    }

    /// The derivative at `x`, where the value is `y`.
    pub fn slope(self, x: f64, y: f64) -> f64 {
        match self {
            Self::Sin => x.cos(),
            Self::Cos => -x.sin(),
            Self::Tan => 1.0 + y * y,
            Self::Asin => 1.0 / ((1.0 - x) * (1.0 + x)).sqrt(),
            Self::Acos => -1.0 / ((1.0 - x) * (1.0 + x)).sqrt(),
            Self::Atan => 1.0 / (1.0 + x * x),
            Self::Sinh => x.cosh(),
            Self::Cosh => x.sinh(),
            Self::Tanh => x.cosh().powi(-2),
            Self::Asinh => 1.0 / x.hypot(1.0),
            Self::Acosh => 1.0 / ((x - 1.0).sqrt() * (x + 1.0).sqrt()),
            Self::Atanh => 1.0 / ((1.0 - x) * (1.0 + x)),
            Self::Exp => y,
            Self::Log => 1.0 / x,
            Self::Log10 => std::f64::consts::LOG10_E / x,
            Self::Log2 => std::f64::consts::LOG2_E / x,
            Self::Sqrt => 0.5 / y,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Function {
    Entrywise(Elementary),
    Sum,
    Dot,
    Norm,
    Trace,
    Cross,
    Diag,
    Det,
    LogDet,
    Inv,
    Ones,
    Zeros,
    Eye,
    Randn,
    Rand,
    Spike,
    Planted,
    Laplacian,
    Standardize,
}

/// Every function, as it is called. Arguments in square brackets may be left out.
pub(super) const FUNCTIONS: [(&str, &str, Function); 35] = {
    use Elementary::*;
    use Function::*;
    [
        ("sin", "a", Entrywise(Sin)),
        ("cos", "a", Entrywise(Cos)),
        ("tan", "a", Entrywise(Tan)),
        ("asin", "a", Entrywise(Asin)),
        ("acos", "a", Entrywise(Acos)),
        ("atan", "a", Entrywise(Atan)),
        ("sinh", "a", Entrywise(Sinh)),
        ("cosh", "a", Entrywise(Cosh)),
        ("tanh", "a", Entrywise(Tanh)),
        ("asinh", "a", Entrywise(Asinh)),
        ("acosh", "a", Entrywise(Acosh)),
        ("atanh", "a", Entrywise(Atanh)),
        ("exp", "a", Entrywise(Exp)),
        ("log", "a", Entrywise(Log)),
        ("log10", "a", Entrywise(Log10)),
        ("log2", "a", Entrywise(Log2)),
        ("sqrt", "a", Entrywise(Sqrt)),
        ("sum", "a", Sum),
        ("dot", "a, b", Dot),
        ("norm", "a[, 2]", Norm),
        ("trace", "A", Trace),
        ("cross", "a, b", Cross),
        ("diag", "a", Diag),
        ("det", "A", Det),
        ("logdet", "A", LogDet),
        ("inv", "A", Inv),
        ("ones", "n[, k]", Ones),
        ("zeros", "n[, k]", Zeros),
        ("eye", "n", Eye),
        ("randn", "n, k, seed", Randn),
        ("rand", "n, k, seed", Rand),
        ("spike", "n, k, seed", Spike),
        ("planted", "n, p_within, p_across, seed", Planted),
        ("laplacian", "W", Laplacian),
        ("standardize", "A", Standardize),
    ]
};

/// What other languages call the same functions.
const ALIASES: [(&str, &str); 16] = [
    ("ln", "log"),
    ("arcsin", "asin"),
    ("arccos", "acos"),
    ("arctan", "atan"),
    ("arcsinh", "asinh"),
    ("arccosh", "acosh"),
    ("arctanh", "atanh"),
    ("arsinh", "asinh"),
    ("arcosh", "acosh"),
    ("artanh", "atanh"),
    ("tr", "trace"),
    ("vdot", "dot"),
    ("diagm", "diag"),
    ("inverse", "inv"),
    ("identity", "eye"),
    ("standardise", "standardize"),
];

impl Function {
    /// The function of this name or alias, in any letter case.
    pub fn named(name: &str) -> Option<Function> {
        let name = ALIASES
            .iter()
            .find(|(alias, _)| alias.eq_ignore_ascii_case(name))
            .map_or(name, |alias| alias.1);
        FUNCTIONS
            .iter()
            .find(|entry| entry.0.eq_ignore_ascii_case(name))
            .map(|entry| entry.2)
    }

    fn signature(self) -> (&'static str, &'static str) {
        let entry = FUNCTIONS
            .iter()
            .find(|entry| entry.2 == self)
            .expect("every function is listed");
        (entry.0, entry.1)
    }

    pub fn name(self) -> &'static str {
        self.signature().0
    }

    /// Whether it is one whose result is naturally named after it, as in `spike = "spike(n, k, 1)"`.
    pub fn makes_data(self) -> bool {
        matches!(
            self,
            Function::Spike | Function::Planted | Function::Laplacian
        )
    }

    /// Says how the function is called, unless it takes `count` arguments.
    pub fn check_count(self, count: usize) -> Result<(), String> {
        let (name, parameters) = self.signature();
        let required = parameters.split('[').next().unwrap_or(parameters);
        if (required.split(',').count()..=parameters.split(',').count()).contains(&count) {
            return Ok(());
        }
        let full = parameters.replace(['[', ']'], "");
        let longer = if full == required {
            String::new()
        } else {
            format!(" or `{name}({full})`")
        };
        let hint = match self {
            Function::Sum if count > 1 => {
                ". It adds all entries; the row sums of an n × k matrix are `A*ones(k)`"
            }
            Function::Entrywise(Elementary::Log) if count == 2 => {
                ". In base b, write `log(a)/log(b)`"
            }
            _ => "",
        };
        let plural = if count == 1 { "" } else { "s" };
        Err(format!(
            "`{name}` is written `{name}({required})`{longer}, but here it has {count} argument{plural}{hint}"
        ))
    }
}

/// Why a function that has a kink is refused, and how to do without it.
pub(super) fn not_smooth(name: &str) -> Option<String> {
    let rewrite = match name.to_ascii_lowercase().as_str() {
        "abs" | "fabs" => {
            "Write `abs(a) <= b` as the constraint `-b <= a <= b`. To minimise `abs(a)`, add a variable t and \
             minimise it subject to `-t <= a <= t`"
        }
        "max" | "maximum" | "fmax" | "relu" => {
            "Write `max(a, b) <= c` as the two constraints `a <= c` and `b <= c`. To minimise `max(a, b)`, add a \
             variable t and minimise it subject to `a <= t` and `b <= t`"
        }
        "min" | "minimum" | "fmin" => {
            "Write `min(a, b) >= c` as the two constraints `a >= c` and `b >= c`. To maximise `min(a, b)`, add a \
             variable t and maximise it subject to `a >= t` and `b >= t`"
        }
        "sign" | "floor" | "ceil" | "round" | "mod" => {
            "Split the problem into smooth cases, each with its constraints"
        }
        _ => return None,
    };
    Some(format!(
        "`{name}` is not smooth, and the solvers need gradients. {rewrite}"
    ))
}
