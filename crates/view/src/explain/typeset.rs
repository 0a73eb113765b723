//! Sets formulas in MathML Core.
//!
//! A formula is written much as it reads: `ρ ← ρ/θ_ρ = 1/0.3`. `_` starts a subscript, `^` raises
//! the next item or `{group}`, `-` is a sign and `−` a subtraction. A whole `<math>` element, such as a
//! formula of the user's rule, is taken over as it is.

use super::glossary::{Entry, find_symbol, lookup};
use super::number::{printed, subscripted, take, take_number};

/// Sets the formulas of one explanation, in which each symbol takes the focus only once.
pub(super) struct Typesetter {
    /// Whether λ has the classic method's sign.
    classic: bool,
    seen: Vec<&'static str>,
}

impl Typesetter {
    pub(super) fn new(classic: bool) -> Self {
        let seen = Vec::new();
        Self { classic, seen }
    }

    /// A whole `<math>` element.
    pub(super) fn formula(&mut self, mut source: &str) -> String {
        format!("<math>{}</math>", self.row(&mut source))
    }

    /// The symbols that the formulas have used, each with its name.
    pub(super) fn key(&self) -> String {
        let entries = self
            .seen
            .iter()
            .filter_map(|key| lookup(key))
            .filter(|entry| entry.plain != entry.name);
        let names: Vec<String> = entries
            .map(|entry| format!("{}: {}", entry.plain, entry.name))
            .collect();
        names.join("; ") + ". Point at a symbol for more."
    }

    /// The items up to a closing brace or the end.
    fn row(&mut self, rest: &mut &str) -> String {
        let mut row = String::from("<mrow>");
        while let Some(item) = self.item(rest) {
            if let Some(after) = rest.strip_prefix('^') {
                *rest = after;
                let power = self.item(rest).unwrap_or_default();
                row += &format!("<msup>{item}{power}</msup>");
            } else {
                row += &item;
            }
            // Operators bring their own space, but two names would run together.
            let before_name = rest
                .strip_prefix(' ')
                .is_some_and(|next| next.starts_with(is_letter));
            if before_name && !item.starts_with("<mo") {
                row += r#"<mspace width="0.17em"></mspace>"#;
            }
        }
        row + "</mrow>"
    }

    fn item(&mut self, rest: &mut &str) -> Option<String> {
        *rest = rest.trim_start();
        if let Some((set, after)) = rest
            .strip_prefix("<math>")
            .and_then(|set| set.split_once("</math>"))
        {
            *rest = after;
            return Some(format!("<mrow>{set}</mrow>"));
        }
        if let Some((mantissa, exponent)) = take_number(rest) {
            return Some(number(mantissa, exponent));
        }
        if rest.starts_with(is_letter) {
            let name = take(rest, |c| is_letter(c) || c == '_' || c.is_ascii_digit());
            return Some(self.symbol(name));
        }
        let first = rest.chars().next()?;
        *rest = &rest[first.len_utf8()..];
        Some(match first {
            '}' => return None,
            '{' => self.row(rest),
            '∇' => self.symbol("∇"),
            '-' => tight('−'),
            '(' | ')' | '|' | '‖' | '/' | '′' | '√' | 'ᵀ' => tight(first),
            '<' => "<mo>&lt;</mo>".into(),
            '>' => "<mo>&gt;</mo>".into(),
            '∞' | '…' => format!("<mn>{first}</mn>"),
            _ => format!("<mo>{first}</mo>"),
        })
    }

    fn symbol(&mut self, name: &str) -> String {
        let (base, index) = name.split_once('_').unwrap_or((name, ""));
        let help = find_symbol(name).or_else(|| find_symbol(base));
        let help = help.map_or(String::new(), |entry| self.attributes(entry));
        if index.is_empty() {
            return format!("<mi{help}>{base}</mi>");
        }
        let tag = if index.starts_with(is_letter) {
            "mi"
        } else {
            "mn"
        };
        format!("<msub{help}><mi>{base}</mi><{tag}>{index}</{tag}></msub>")
    }

    fn attributes(&mut self, entry: Entry) -> String {
        let key = match entry.key {
            "lambda" if self.classic => "classic-lambda",
            key => key,
        };
        if self.seen.contains(&key) {
            return format!(r#" data-help="{key}""#);
        }
        self.seen.push(key);
        format!(r#" data-help="{key}" tabindex="0""#)
    }
}

/// `text` for a place that can have no markup, such as an option of a select or a spoken label: its
/// numbers are printed, and a symbol with a subscript is replaced by its name.
pub fn in_words(text: &str) -> String {
    let mut words = String::new();
    for (before, subscript) in subscripted(text) {
        let (start, _) = before.char_indices().last().unwrap_or_default();
        match find_symbol(&format!("{}_{subscript}", &before[start..])) {
            Some(entry) => words.extend([&before[..start], entry.name]),
            None if subscript.is_empty() => words += before,
            None => words.extend([before, " ", subscript]),
        }
    }
    printed(&words)
}

/// Latin and Greek letters.
fn is_letter(c: char) -> bool {
    c.is_ascii_alphabetic() || ('α'..='ϵ').contains(&c)
}

fn tight(operator: char) -> String {
    format!(r#"<mo stretchy="false" lspace="0" rspace="0">{operator}</mo>"#)
}

fn number(mantissa: &str, exponent: Option<i64>) -> String {
    let Some(exponent) = exponent else {
        return format!("<mn>{mantissa}</mn>");
    };
    let sign = if exponent < 0 { "−" } else { "" };
    let power = format!("<msup><mn>10</mn><mn>{sign}{}</mn></msup>", exponent.abs());
    match mantissa {
        "1" => power,
        _ => format!("<mrow><mn>{mantissa}</mn>{}{power}</mrow>", tight('×')),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn symbols_carry_their_help_and_take_the_focus_once() {
        assert_eq!(
            Typesetter::new(false).formula("θ_ρ μ_12 < μ^2"),
            "<math><mrow>\
             <msub data-help=\"theta_rho\" tabindex=\"0\"><mi>θ</mi><mi>ρ</mi></msub>\
             <mspace width=\"0.17em\"></mspace>\
             <msub data-help=\"mu\" tabindex=\"0\"><mi>μ</mi><mn>12</mn></msub>\
             <mo>&lt;</mo>\
             <msup><mi data-help=\"mu\">μ</mi><mn>2</mn></msup>\
             </mrow></math>"
        );
    }

    #[test]
    fn without_markup_a_symbol_goes_by_its_name() {
        assert_eq!(
            in_words("ALM, θ_ρ = 1e-4, ρ = 2, q_a"),
            "ALM, growth factor = 10⁻⁴, ρ = 2, q a"
        );
    }

    #[test]
    fn a_group_is_raised_whole_and_the_row_goes_on() {
        assert_eq!(
            Typesetter::new(false).formula("e^{1 + 2} = 1e-6"),
            "<math><mrow>\
             <msup><mi>e</mi><mrow><mn>1</mn><mo>+</mo><mn>2</mn></mrow></msup><mo>=</mo>\
             <msup><mn>10</mn><mn>−6</mn></msup>\
             </mrow></math>"
        );
    }
}
