//! The functions that a formula can call.
//!
//! Each file below has a table `FUNCTIONS`, and beside it all that those functions need: their
//! checks, the nodes that they add and, for a new operation, its value and its derivative.

mod call;

use std::ops::Range;

use self::call::Call;
use super::error::Result;
use super::graph::{Builder, Elementary, Value, identified_by_name};
use crate::text::format;

/// Declares each module, and lists its `FUNCTIONS`.
macro_rules! functions {
    ($($module:ident,)*) => {
        $(mod $module;)*

        const TABLES: &[&[Function]] = &[$($module::FUNCTIONS),*];
    };
}

functions! {
    elementary,
    reduction,
    vector,
    square,
    filled,
    random,
    data,
}

pub(super) struct Function {
    pub name: &'static str,
    /// As it is called. Arguments in square brackets may be left out.
    pub parameters: &'static str,
    /// What other languages call it.
    aliases: &'static [&'static str],
    pub notation: Notation,
    /// Whether it makes one number of an array, so that a number as its argument may be a slip.
    pub reduces: bool,
    /// Whether its result is naturally named after it, as in `spike = "spike(n, k, 1)"`.
    pub makes_data: bool,
    /// What the user may have meant by a call with this many arguments, which it does not take.
    hint: fn(count: usize) -> Option<&'static str>,
    rule: Rule,
}

identified_by_name!(Function);

/// How a call becomes a node of the graph.
enum Rule {
    Entrywise(Elementary),
    /// Checks the arguments, and builds the node.
    Checked(fn(&mut Call) -> Result<Value>),
}

/// How a call is typeset.
#[derive(Clone, Copy)]
pub(super) enum Notation {
    /// f(a, b)
    Name,
    /// The same, under another name.
    Renamed(&'static str),
    /// √a
    Radical,
    /// So many of the arguments, between two signs: ⟨a, b⟩.
    Fenced(&'static str, usize, &'static str),
    /// a⁻¹
    Exponent(&'static str),
    /// This MathML, with the sizes as its subscript.
    Sized(&'static str),
    /// ∑a
    Prefix(&'static str),
    /// a × b
    Infix(&'static str),
}

impl Function {
    const fn new(
        name: &'static str,
        parameters: &'static str,
        rule: fn(&mut Call) -> Result<Value>,
    ) -> Self {
        Self::with_rule(name, parameters, Rule::Checked(rule))
    }

    const fn with_rule(name: &'static str, parameters: &'static str, rule: Rule) -> Self {
        Self {
            name,
            parameters,
            aliases: &[],
            notation: Notation::Name,
            reduces: false,
            makes_data: false,
            hint: |_| None,
            rule,
        }
    }

    const fn also(self, aliases: &'static [&'static str]) -> Self {
        Self { aliases, ..self }
    }

    const fn written(self, notation: Notation) -> Self {
        Self { notation, ..self }
    }

    const fn reducing(self) -> Self {
        Self {
            reduces: true,
            ..self
        }
    }

    const fn making_data(self) -> Self {
        Self {
            makes_data: true,
            ..self
        }
    }

    const fn hinting(self, hint: fn(usize) -> Option<&'static str>) -> Self {
        Self { hint, ..self }
    }

    pub fn all() -> impl Iterator<Item = &'static Function> {
        TABLES.iter().copied().flatten()
    }

    /// The function of this name or alias, in any letter case.
    pub fn named(name: &str) -> Option<&'static Function> {
        let is_it = |known: &&str| known.eq_ignore_ascii_case(name);
        Self::all().find(|function| is_it(&function.name) || function.aliases.iter().any(is_it))
    }

    /// Says how the function is called, unless it takes `count` arguments.
    pub fn check_count(&self, count: usize) -> std::result::Result<(), String> {
        let Self {
            name, parameters, ..
        } = self;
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
        let hint = (self.hint)(count).map_or(String::new(), |hint| format!(". {hint}"));
        let given = format::count(count, "argument");
        Err(format!(
            "`{name}` is written `{name}({required})`{longer}, but here it has {given}{hint}"
        ))
    }

    /// Builds the node for the call at `span`, whose arguments are as many as it takes.
    // Kept out of the checker's recursion, whose frames must stay small.
    #[inline(never)]
    pub fn apply(
        &'static self,
        builder: &mut Builder,
        args: &[Value],
        span: &Range<usize>,
    ) -> Result<Value> {
        let mut call = Call {
            name: self.name,
            builder,
            args,
            span,
        };
        match &self.rule {
            Rule::Entrywise(function) => call.node(&|graph| graph.map(function, args[0].id)),
            Rule::Checked(rule) => rule(&mut call),
        }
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
