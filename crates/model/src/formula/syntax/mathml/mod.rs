//! A syntax tree as MathML Core.
//!
//! Every method of the typesetter writes exactly one element, so that its result can be a
//! numerator, a base or a script.

mod array;
mod cases;
mod loops;
mod product;

use super::characters::greek;
use super::print::digits;
use super::tree::{Comparison, Condition, Expr, Form, Level, Raise, Relation, Subscript};
use crate::formula::function::{Function, Notation};
use crate::limits::TYPESET_TERMS;
use riemann_core::format::escaped;

const TRANSPOSE: &str = "<mi mathvariant=\"normal\">T</mi>";
const COMMA: &str = "<mo>,</mo>";
const DOTS: &str = "<mi>⋯</mi>";

/// A whole `<math>` element.
pub(in crate::formula) fn expression_mathml(expr: &Expr) -> String {
    Typesetter::math(&|typesetter| typesetter.expr(expr))
}

/// A whole `<math>` element, and a second for its loop.
pub(in crate::formula) fn condition_mathml(condition: &Condition) -> String {
    let comparison = Typesetter::math(&|typesetter| typesetter.comparison(&condition.comparison));
    if condition.clauses.is_empty() {
        return comparison;
    }
    // In an element of its own, the tail can go to the next line.
    comparison + "<wbr>" + &Typesetter::math(&|typesetter| typesetter.tail(&condition.clauses))
}

/// "name = formula", as a whole `<math>` element.
pub(in crate::formula) fn definition_mathml(name: &str, expr: &Expr) -> String {
    Typesetter::math(&|typesetter| {
        typesetter.name(name);
        typesetter.put("<mo>=</mo>");
        typesetter.expr(expr);
    })
}

/// A name with its Greek letters and its subscript, as a whole `<math>` element.
pub fn name_mathml(name: &str) -> String {
    Typesetter::math(&|typesetter| typesetter.name(name))
}

/// "q ∈", or "q₁, …, q₅ ∈" for a list, as a whole `<math>` element.
pub fn member_mathml(name: &str, count: Option<usize>) -> String {
    let name = Expr::new(Form::Name(name.into()), 0..0);
    let item = |t: &mut Typesetter, i: usize| {
        t.index(
            &name,
            &[Subscript::One(Expr::signed_number(i as f64, 0..0))],
        )
    };
    Typesetter::math(&|t| {
        match count {
            None => t.expr(&name),
            Some(count @ ..=2) => t.run(count, COMMA, "", &|t, i| item(t, i + 1)),
            Some(count) => t.run(2, "<mo>,</mo><mi>…</mi><mo>,</mo>", "", &|t, i| {
                item(t, [1, count][i])
            }),
        }
        t.put("<mo form=\"infix\" rspace=\"0\">∈</mo>");
    })
}

struct Typesetter(String);

type Contents<'a> = &'a dyn Fn(&mut Typesetter);

impl Typesetter {
    fn math(contents: Contents) -> String {
        let mut typesetter = Typesetter(String::new());
        typesetter.element("math", contents);
        typesetter.0
    }

    fn put(&mut self, markup: &str) {
        self.0.push_str(markup);
    }

    fn element(&mut self, tag: &str, contents: Contents) {
        self.0.extend(["<", tag, ">"]);
        contents(self);
        self.0.extend(["</", tag, ">"]);
    }

    fn pair(&mut self, tag: &str, first: Contents, second: Contents) {
        self.element(tag, &|t| {
            first(t);
            second(t);
        });
    }

    fn text(&mut self, tag: &str, text: &str) {
        self.element(tag, &|t| t.put(&escaped(text)));
    }

    /// Brackets that grow only around something tall: browsers pad those that may stretch.
    fn fenced(&mut self, open: &str, close: &str, contents: Contents) {
        let mut inner = Typesetter(String::new());
        contents(&mut inner);
        let is_tall = inner.0.contains("<mfrac>") || inner.0.contains("<mtable");
        let tag = if is_tall {
            "<mo>"
        } else {
            "<mo stretchy=\"false\">"
        };
        self.0.extend([
            "<mrow>",
            tag,
            open,
            "</mo>",
            &inner.0,
            tag,
            close,
            "</mo></mrow>",
        ]);
    }

    /// Writes `count` items with `separator` between them, leaving out the middle of a long run.
    fn run(
        &mut self,
        count: usize,
        separator: &str,
        dots: &str,
        item: &dyn Fn(&mut Typesetter, usize),
    ) {
        for index in (0..count).filter(|&index| index < TYPESET_TERMS || index == count - 1) {
            self.put(if index == 0 { "" } else { separator });
            if index > TYPESET_TERMS {
                self.0.extend([dots, separator]);
            }
            item(self, index);
        }
    }

    fn commas(&mut self, items: &[Expr]) {
        self.run(items.len(), COMMA, DOTS, &|t, index| t.expr(&items[index]));
    }

    /// `expr`, in brackets if it holds together less tightly than `level`.
    fn at(&mut self, expr: &Expr, level: Level) {
        if typeset_level(expr) < level {
            self.fenced("(", ")", &|t| t.expr(expr))
        } else {
            self.expr(expr)
        }
    }

    /// An operand after an operator, where a leading sign needs brackets.
    fn following(&mut self, expr: &Expr, level: Level) {
        if matches!(leftmost(expr).form, Form::Negate(_)) {
            self.at(expr, Level::Atom)
        } else {
            self.at(expr, level)
        }
    }

    fn expr(&mut self, expr: &Expr) {
        match &expr.form {
            Form::Number(value) => self.number(*value),
            Form::Name(name) if name == "inf" || name == "Inf" => self.put("<mi>∞</mi>"),
            Form::Name(name) => self.name(name),
            Form::Negate(inner) => {
                self.pair("mrow", &|t| t.put("<mo>−</mo>"), &|t| {
                    t.following(inner, Level::Product)
                });
            }
            Form::Sum(terms) => self.element("mrow", &|t| {
                t.run(
                    terms.len(),
                    "",
                    "<mo>+</mo><mi>⋯</mi>",
                    &|t, index| match &terms[index] {
                        (_, term) if index == 0 => t.at(term, Level::Product),
                        (minus, term) => {
                            t.put(if *minus { "<mo>−</mo>" } else { "<mo>+</mo>" });
                            t.following(term, Level::Product);
                        }
                    },
                );
            }),
            Form::Product(factors) => self.product(factors),
            Form::Power(base, raise, exponent) => self.superscript(base, &|t| match raise {
                Raise::Entrywise => t.pair("mrow", &|t| t.put("<mi>∘</mi>"), &|t| {
                    t.at(exponent, Level::Power)
                }),
                _ => t.expr(exponent),
            }),
            Form::Transpose(inner) => self.superscript(inner, &|t| t.put(TRANSPOSE)),
            Form::Index(base, subscripts) => self.index(base, subscripts),
            Form::Call(function, arguments) => self.call(function, arguments),
            Form::List(rows) => self.list(rows),
            Form::Loop(function, term, clauses) => self.looped(*function, term, clauses),
            Form::Compare(comparison) => self.comparison(comparison),
            Form::Not(test) => self.pair("mrow", &|t| t.text("mtext", "not\u{a0}"), &|t| {
                t.at(test, Level::Atom)
            }),
            Form::Connect(connective, tests) => self.connected(*connective, tests),
        }
    }

    fn comparison(&mut self, comparison: &Comparison) {
        self.element("mrow", &|t| {
            t.expr(&comparison.first);
            for (relation, side) in &comparison.rest {
                t.text(
                    "mo",
                    match relation {
                        Relation::AtMost => "≤",
                        Relation::AtLeast => "≥",
                        Relation::Equal => "=",
                        Relation::Less => "<",
                        Relation::Greater => ">",
                        Relation::Unequal => "≠",
                    },
                );
                t.expr(side);
            }
        });
    }

    fn subscript(&mut self, subscript: &Subscript) {
        match subscript {
            Subscript::One(index) => self.expr(index),
            Subscript::All => self.put("<mi>:</mi>"),
            Subscript::Range(parts) => self.element("mrow", &|t| {
                t.run(parts.len(), "<mi>:</mi>", "", &|t, i| t.expr(&parts[i]))
            }),
        }
    }

    fn number(&mut self, value: f64) {
        let digits = digits(value);
        let Some((mantissa, exponent)) = digits.split_once('e') else {
            return self.text("mn", &digits);
        };
        self.element("mrow", &|t| {
            if mantissa != "1" {
                t.text("mn", mantissa);
                t.put("<mo>×</mo>");
            }
            t.pair("msup", &|t| t.put("<mn>10</mn>"), &|t| {
                t.text("mn", &exponent.replace('-', "−"))
            });
        });
    }

    fn name(&mut self, name: &str) {
        let word = |t: &mut Typesetter, word: &str| {
            t.text(
                if word.bytes().all(|c| c.is_ascii_digit()) {
                    "mn"
                } else {
                    "mi"
                },
                greek(word).unwrap_or(word),
            );
        };
        match split_name(name) {
            (stem, "") => word(self, stem),
            (stem, subscript) => self.pair("msub", &|t| word(t, stem), &|t| word(t, subscript)),
        }
    }

    fn superscript(&mut self, base: &Expr, script: Contents) {
        let start = self.0.len();
        self.at(base, Level::Atom);
        // x₁² has both scripts on one base.
        if self.0[start..].starts_with("<msub>") {
            self.0.truncate(self.0.len() - "</msub>".len());
            self.0
                .replace_range(start..start + "<msub>".len(), "<msubsup>");
            script(self);
            self.put("</msubsup>");
        } else {
            self.0.insert_str(start, "<msup>");
            script(self);
            self.put("</msup>");
        }
    }

    fn index(&mut self, mut base: &Expr, subscripts: &[Subscript]) {
        // q[i][3] is written as one subscript, i,3.
        let mut subscripts: Vec<&Subscript> = subscripts.iter().collect();
        while let Form::Index(inner, first) = &base.form
            && let [first @ Subscript::One(_)] = first.as_slice()
        {
            subscripts.insert(0, first);
            base = inner;
        }
        let subscript = |t: &mut Typesetter, index: usize| t.subscript(subscripts[index]);
        let is_plain = matches!(&base.form, Form::Name(name) if split_name(name).1.is_empty());
        let base = |t: &mut Typesetter| {
            if is_plain {
                t.expr(base)
            } else {
                t.fenced("(", ")", &|t| t.expr(base))
            }
        };
        self.pair("msub", &base, &|t| {
            t.element("mrow", &|t| {
                t.run(subscripts.len(), COMMA, DOTS, &subscript)
            })
        });
    }

    /// A column is written along the line, transposed, so that it does not push lines apart.
    fn list(&mut self, rows: &[Vec<Expr>]) {
        if rows[0].len() == 1 {
            let entries =
                |t: &mut Typesetter| t.run(rows.len(), COMMA, DOTS, &|t, i| t.expr(&rows[i][0]));
            return self.pair("msup", &|t| t.fenced("(", ")", &entries), &|t| {
                t.put(TRANSPOSE)
            });
        }
        let row = |t: &mut Typesetter, i: usize| {
            t.element("mtr", &|t| {
                t.run(rows[i].len(), "", "<mtd><mi>⋯</mi></mtd>", &|t, j| {
                    t.element("mtd", &|t| t.expr(&rows[i][j]))
                });
            });
        };
        self.fenced("(", ")", &|t| {
            t.element("mtable", &|t| {
                t.run(rows.len(), "", "<mtr><mtd><mi>⋮</mi></mtd></mtr>", &row)
            })
        });
    }

    fn call(&mut self, function: &Function, arguments: &[Expr]) {
        let first = &arguments[0];
        let named = |t: &mut Typesetter, name: Contents| {
            t.element("mrow", &|t| {
                name(t);
                t.put("<mo>\u{2061}</mo>");
                t.fenced("(", ")", &|t| t.commas(arguments));
            })
        };
        match function.notation {
            Notation::Name => named(self, &|t| t.name(function.name)),
            Notation::Renamed(name) => named(self, &|t| t.text("mi", name)),
            Notation::Radical => self.element("msqrt", &|t| t.expr(first)),
            Notation::Fenced(open, shown, close) => {
                let fenced =
                    |t: &mut Typesetter| t.fenced(open, close, &|t| t.commas(&arguments[..shown]));
                match arguments.get(shown) {
                    Some(order) => self.pair("msub", &fenced, &|t| t.expr(order)),
                    None => fenced(self),
                }
            }
            Notation::Prefix(_) if arguments.len() > 1 => {
                named(self, &|t| t.text("mi", function.name))
            }
            Notation::Exponent(exponent) => self.superscript(first, &|t| t.text("mn", exponent)),
            Notation::Sized(symbol) => self.pair("msub", &|t| t.put(symbol), &|t| {
                t.joined(arguments, "×", Level::Product)
            }),
            Notation::Prefix(sign) => self.pair("mrow", &|t| t.text("mo", sign), &|t| {
                t.at(first, Level::Power)
            }),
            Notation::Infix(sign) => self.joined(arguments, sign, Level::Power),
            Notation::Cases => self.cases(arguments),
        }
    }

    fn joined(&mut self, operands: &[Expr], sign: &str, level: Level) {
        let sign = format!("<mo>{sign}</mo>");
        self.element("mrow", &|t| {
            t.run(operands.len(), &sign, "", &|t, i| t.at(&operands[i], level))
        });
    }
}

/// The part of `expr` that the eye meets first.
fn leftmost(expr: &Expr) -> &Expr {
    match &expr.form {
        Form::Product(factors) => leftmost(&factors[0].1),
        Form::Power(base, ..) | Form::Transpose(base) | Form::Index(base, _)
            if base.level() == Level::Atom =>
        {
            leftmost(base)
        }
        _ => expr,
    }
}

/// Whether it is typeset with a sign in front that would also reach over a factor after it.
fn is_open_sum(expr: &Expr) -> bool {
    match &expr.form {
        Form::Call(function, arguments) => {
            matches!(function.notation, Notation::Prefix(_)) && arguments.len() == 1
        }
        Form::Loop(function, ..) => function.is_some(),
        _ => false,
    }
}

/// Typeset, some atoms carry a superscript or an operator of their own.
fn typeset_level(expr: &Expr) -> Level {
    match &expr.form {
        Form::Number(value) => match digits(*value).split_once('e') {
            Some(("1", _)) => Level::Power,
            Some(_) => Level::Sign,
            None => Level::Atom,
        },
        Form::Transpose(_) => Level::Power,
        Form::List(rows) if rows[0].len() == 1 => Level::Power,
        _ if is_open_sum(expr) => Level::Sign,
        Form::Call(function, _) => match function.notation {
            Notation::Exponent(_) => Level::Power,
            Notation::Infix(_) => Level::Product,
            Notation::Cases => Level::Sum,
            _ => expr.level(),
        },
        _ => expr.level(),
    }
}

/// The stem and subscript of `x1` or `mu_max`.
fn split_name(name: &str) -> (&str, &str) {
    match name.split_once('_') {
        Some((stem, subscript)) if !stem.is_empty() && !subscript.is_empty() => (stem, subscript),
        Some(_) => (name, ""),
        None => name.split_at(name.trim_end_matches(|c: char| c.is_ascii_digit()).len()),
    }
}
