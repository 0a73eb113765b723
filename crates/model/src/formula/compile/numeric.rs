//! A formula of a few named numbers, which is evaluated at many of their values.

use serde::{Deserialize, Serialize};

use crate::formula::array::Array;
use crate::formula::check::{Checker, spelled};
use crate::formula::error::{Place, Result, Source, fail};
use crate::formula::graph::{Op, Value};
use crate::formula::problem::FormulaProblem;
use crate::formula::scope::Scope;
use crate::formula::shape::Shape;
use crate::formula::syntax::{Expr, Form, Survey, check_length, expression_mathml};
use crate::formula::tape::{Roots, Tape};
use crate::limits::RULE_NUMBERS;
use riemann_core::format::{listed, quote};

/// A formula with a copy of the data that it names, so that it means the same apart from its file.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Portable {
    pub text: String,
    data: Vec<Datum>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Datum {
    name: String,
    rows: usize,
    /// Its items' rows and columns, if it is a list.
    item: Option<(usize, usize)>,
    entries: Vec<f64>,
}

/// `sigma_before` for `σ_before`, and any other name as it is.
fn latin(name: &str) -> String {
    name.replace("σ_", "sigma_")
}

impl Portable {
    /// Copies from `scope` whatever the text names, other than the `reserved` names.
    pub fn new(text: &str, scope: &Scope, reserved: &[&str]) -> Result<Self> {
        check_length(0, text)?;
        let mut survey = Survey::default();
        survey.add(text, &|name| scope.known(name));
        let (mut data, mut numbers) = (Vec::new(), 0.0);
        let euler = Array::scalar(std::f64::consts::E);
        for name in survey.words {
            let is_reserved = |name: &str| reserved.contains(&name).then_some(());
            let array = spelled(&name, |name| scope.get(name))
                .or((name == "e" && !scope.has_variables).then_some(&euler))
                .filter(|_| spelled(&latin(&name), is_reserved).is_none());
            let Some(array) = array else { continue };
            numbers += array.shape.size();
            if numbers > RULE_NUMBERS as f64 {
                return fail(
                    &(0..text.len()),
                    format!(
                        "with {} this formula names more than the limit of {RULE_NUMBERS} numbers. Work out what it needs under [data]",
                        quote(&name)
                    ),
                );
            }
            data.push(Datum {
                name,
                rows: array.shape.rows,
                item: array.item(),
                entries: array.entries(),
            });
        }
        Ok(Self {
            text: text.into(),
            data,
        })
    }

    /// The entries of its data.
    pub fn numbers(&self) -> impl Iterator<Item = f64> {
        self.data
            .iter()
            .flat_map(|datum| datum.entries.iter().copied())
    }

    fn scope(&self) -> Scope {
        let mut scope = Scope::with_variables();
        for Datum {
            name,
            rows,
            item,
            entries,
        } in &self.data
        {
            let array = match *item {
                Some(item) => Array::list(item, entries.clone()),
                None => Array::dense(*rows, entries.len() / rows, entries.clone()),
            };
            // The only names that are refused are those of functions, which the text then calls.
            let _ = scope.define(name, array);
        }
        scope
    }

    /// The formula as the cost of a problem whose point has an entry for each of the `names`. An empty name
    /// stands for an entry that the formula cannot read.
    pub fn compile(&self, names: &[&str]) -> Result<Numeric> {
        let (scope, text) = (self.scope(), &*self.text);
        let mut survey = Survey::default();
        survey.add(text, &|name| scope.known(name));
        let (mut checker, mut variables) = (Checker::new(&scope, survey.origin), Vec::new());
        for name in names {
            let graph = &mut checker.builder.graph;
            let id = graph.add(Op::Unknown(variables.len()), &[], Shape::SCALAR);
            let value = Value::new(graph, id, &(0..0));
            checker
                .names
                .define(&name.replace("sigma_", "σ_"), value.clone());
            checker.names.define(name, value);
            variables.push(id);
        }
        let known = listed(
            names
                .iter()
                .filter(|name| !name.is_empty())
                .map(|name| quote(name)),
        );
        checker.names.advice = Some(format!(
            "This formula may use {known}, besides the data and the sliders"
        ));
        let (tree, value) = checker.expression(text, Source::Cost)?;
        if !value.shape.is_scalar() {
            let found = checker.builder.describe(&value);
            return fail(
                &value.span,
                format!("this formula must give one number, but {found}"),
            );
        }
        let roots = Roots {
            variables: &variables,
            cost: value.id,
            g: &[],
            h: &[],
            kinks: &[],
        };
        let quote = |(_, span): &Place| quote(text.get(span.clone()).unwrap_or_default());
        let tape = Tape::new(&mut checker.builder.graph, roots, &quote)?;
        Ok(Numeric {
            problem: FormulaProblem::new(tape),
            tree,
        })
    }
}

pub(crate) struct Numeric {
    pub problem: FormulaProblem,
    tree: Expr,
}

impl Numeric {
    /// A whole `<math>` element, in which the user's text is escaped.
    pub fn mathml(&self) -> String {
        expression_mathml(&self.tree)
    }

    /// The same with each of these names, and each datum of the `source` that is one number, replaced by
    /// its value as `round` gives it.
    pub fn mathml_at(
        &self,
        source: &Portable,
        values: &[(&str, f64)],
        round: &dyn Fn(f64) -> f64,
    ) -> String {
        let data = source
            .data
            .iter()
            .filter_map(|datum| match datum.entries[..] {
                [value] if datum.name != "e" => Some((&*datum.name, value)),
                _ => None,
            });
        let values: Vec<(&str, f64)> = values.iter().copied().chain(data).collect();
        let value = |name: &str| Some(round(values.iter().find(|known| known.0 == name)?.1));
        let mut tree = self.tree.clone();
        substitute(&mut tree, &|name| spelled(&latin(name), value));
        expression_mathml(&tree)
    }
}

/// A loop is left as it is, since it may give a name another meaning.
fn substitute(expr: &mut Expr, value: &dyn Fn(&str) -> Option<f64>) {
    match &mut expr.form {
        Form::Name(name) => match value(name) {
            Some(x) if x.is_finite() => *expr = Expr::signed_number(x, 0..0),
            Some(x) => *name = if x.is_nan() { "NaN" } else { "inf" }.into(),
            None => {}
        },
        Form::Loop(..) => {}
        form => form
            .parts()
            .into_iter()
            .for_each(|part| substitute(part, value)),
    }
}
