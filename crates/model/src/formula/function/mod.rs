//! The functions that a formula can call.
//!
//! Each file below has a table `FUNCTIONS`, and beside it all that those functions need: their
//! checks, the nodes that they add and, for a new operation, its value and its derivative.

mod call;

use std::ops::Range;

use self::call::Call;
use super::error::Result;
use super::graph::{
    Builder, Elementary, Graph, Id, Positions, Reduction, Value, identified_by_name,
};
use riemann_core::format;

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
    spectral,
    kink,
    choice,
    distance,
    filled,
    random,
    data,
}

pub(super) struct Function {
    pub name: &'static str,
    /// As it is called. Arguments in square brackets may be left out, and `…` stands for any number.
    pub parameters: &'static str,
    /// What other languages call it.
    aliases: &'static [&'static str],
    pub notation: Notation,
    /// Whether it works entry by entry. A scalar argument to any other function may be a mistake in
    /// the formula.
    pub is_entrywise: bool,
    /// Whether an argument may be a list.
    pub takes_lists: bool,
    /// How it combines the terms of a loop, if it accepts a loop as its argument.
    pub over_loop: Option<Aggregate>,
    pub claim: Claim,
    /// What the user may have meant by a call with this many arguments, which it does not take.
    hint: fn(count: usize) -> Option<&'static str>,
    rule: Rule,
}

identified_by_name!(Function);

/// What happens when a problem gives the name of a function to its own data.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Claim {
    /// The name is refused.
    Reserved,
    /// Both can be used, as in `spike = "spike(n, k, 1)"`.
    Shared,
    /// The data hides the function. Every new function must have this claim, or it would break
    /// existing files that use its name.
    Yields,
}

/// A way to combine many values into one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Aggregate {
    Sum,
    Mean,
    Product,
    Max,
    Min,
    LogSumExp,
}

impl Aggregate {
    /// Combines, in every column of `a`, each of the consecutive ranges of rows that have these
    /// `ends`. For a mean it gives the sum, which the caller divides.
    pub fn of_rows(self, graph: &mut Graph, a: Id, ends: Positions) -> Id {
        let reduction = match self {
            Self::Sum | Self::Mean => Reduction::Sum,
            Self::Product => Reduction::Product,
            Self::Max | Self::Min => Reduction::Largest(graph.place.clone()),
            Self::LogSumExp => Reduction::LogSumExp,
        };
        let sign = if self == Self::Min { -1.0 } else { 1.0 };
        let a = graph.scaled(sign, a);
        let reduced = graph.reduce(reduction, a, ends);
        graph.scaled(sign, reduced)
    }

    /// Combines all entries of `a`. For a mean it gives the sum, which the caller divides.
    fn of_all(self, graph: &mut Graph, a: Id) -> Id {
        if matches!(self, Self::Sum | Self::Mean) {
            return graph.sum(a);
        }
        let (len, a) = (graph[a].shape.len(), graph.flattened(a));
        self.of_rows(graph, a, Positions::even(len, 1, 1))
    }
}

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
    /// The given number of arguments between two delimiters, and the next argument as a subscript:
    /// ⟨a, b⟩, ‖a‖₁.
    Fenced(&'static str, usize, &'static str),
    /// a⁻¹
    Exponent(&'static str),
    /// This MathML, with the sizes as its subscript.
    Sized(&'static str),
    /// ∑a
    Prefix(&'static str),
    /// a × b
    Infix(&'static str),
    /// A brace, with a row for each branch. The first argument is a test.
    Cases,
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
            is_entrywise: matches!(rule, Rule::Entrywise(_)),
            takes_lists: false,
            over_loop: None,
            claim: Claim::Yields,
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

    const fn entry_by_entry(self) -> Self {
        Self {
            is_entrywise: true,
            ..self
        }
    }

    const fn taking_lists(self) -> Self {
        Self {
            takes_lists: true,
            ..self
        }
    }

    const fn looping(self, aggregate: Aggregate) -> Self {
        Self {
            over_loop: Some(aggregate),
            ..self
        }
    }

    const fn claiming(self, claim: Claim) -> Self {
        Self { claim, ..self }
    }

    const fn reserved(self) -> Self {
        self.claiming(Claim::Reserved)
    }

    const fn hinting(self, hint: fn(usize) -> Option<&'static str>) -> Self {
        Self { hint, ..self }
    }

    /// Whether its first argument is a test, and the others are branches of which that chooses one.
    pub fn chooses(&self) -> bool {
        matches!(self.notation, Notation::Cases)
    }

    pub fn all() -> impl Iterator<Item = &'static Function> {
        TABLES.iter().copied().flatten()
    }

    /// The function of this name or alias, in any letter case.
    pub fn named(name: &str) -> Option<&'static Function> {
        let is_it = |known: &&str| known.eq_ignore_ascii_case(name);
        Self::all().find(|function| is_it(&function.name) || function.aliases.iter().any(is_it))
    }

    /// A function of one number that is listed under this name.
    fn elementary(name: &str) -> &'static Elementary {
        match Self::named(name).map(|function| &function.rule) {
            Some(Rule::Entrywise(function)) => function,
            _ => unreachable!("{name} is listed"),
        }
    }

    /// Says how the function is called, unless it takes `count` arguments.
    pub fn check_count(&self, count: usize) -> std::result::Result<(), String> {
        let Self {
            name, parameters, ..
        } = self;
        let required = parameters.split('[').next().unwrap_or(parameters);
        let most = if parameters.contains('…') {
            usize::MAX
        } else {
            parameters.split(',').count()
        };
        if (required.split(',').count()..=most).contains(&count) {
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

    /// Builds the node for the call at `span`. The number of arguments must have been checked.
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
