//! Text to tokens.

use std::ops::Range;

use super::characters::{fraction, is_letter, lowered, plain};
use super::tree::{Operator, Raise, Relation};
use crate::formula::error::{Result, fail};
use crate::formula::function::not_smooth;
use crate::limits::FORMULA_BYTES;
use crate::text::format::quote;
use crate::text::number::superscript;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Token {
    Number(f64),
    Name(String),
    /// An exponent in raised digits.
    Raised(f64),
    Operator(Operator),
    Raise(Raise),
    Relation(Relation),
    /// One of `+ - ' , ; : . √ ‖ ⊤` or a bracket.
    Sign(char),
    End,
}

#[derive(Clone, Debug)]
pub(super) struct Lexeme {
    pub token: Token,
    pub span: Range<usize>,
    /// Whether white space comes before it.
    pub spaced: bool,
}

/// Where other languages keep their mathematical functions.
const MODULES: [&str; 11] = [
    "np",
    "numpy",
    "jnp",
    "math",
    "Math",
    "torch",
    "scipy",
    "sp",
    "linalg",
    "la",
    "LinearAlgebra",
];

/// The bytes of `text` and of the formulas `before` it, unless they are too many to read.
pub(in crate::formula) fn check_length(before: usize, text: &str) -> Result<usize> {
    let total = before + text.len();
    if total <= FORMULA_BYTES {
        return Ok(total);
    }
    let subject = if text.len() > FORMULA_BYTES {
        format!("this formula is {}", text.len())
    } else {
        format!("with this one, the formulas are {total}")
    };
    let hint = "Put the numbers in a matrix under [data], and use `dot`, `sum` or `*`";
    fail(
        &(0..text.ceil_char_boundary(1)),
        format!("{subject} bytes long, and the limit is {FORMULA_BYTES}. {hint}"),
    )
}

/// The tokens of `text`, the last of which is [`Token::End`].
pub(super) fn tokenize(text: &str) -> Result<Vec<Lexeme>> {
    let characters = text
        .char_indices()
        .filter_map(|(at, c)| Some((plain(c)?, at..at + c.len_utf8())))
        .collect();
    let mut lexer = Lexer {
        text,
        characters,
        next: 0,
        first: 0,
    };
    let mut lexemes: Vec<Lexeme> = Vec::new();
    loop {
        let spaced = !lexer
            .take_while(&|c| c.is_whitespace().then_some(c))
            .is_empty();
        lexer.first = lexer.next;
        if lexer.next == lexer.characters.len() {
            // The punctuation that ends a statement or a sentence.
            lexemes.pop_if(|last| matches!(last.token, Token::Sign(';' | ',' | '.')));
            let span = lexemes.last().map_or(0..0, |last| last.span.clone());
            lexemes.push(Lexeme {
                token: Token::End,
                span,
                spaced,
            });
            return Ok(lexemes);
        }
        let token = lexer.token()?;
        lexemes.push(Lexeme {
            token,
            span: lexer.span(),
            spaced,
        });
    }
}

/// The name as formulas spell it, if `text` is one name and nothing else.
pub(in crate::formula) fn as_name(text: &str) -> Option<String> {
    check_length(0, text).ok()?;
    match tokenize(text).ok()?.as_slice() {
        [
            Lexeme {
                token: Token::Name(name),
                span,
                ..
            },
            _,
        ] if span.len() == text.len() && !text.contains('.') => Some(name.clone()),
        _ => None,
    }
}

struct Lexer<'a> {
    text: &'a str,
    characters: Vec<(char, Range<usize>)>,
    next: usize,
    /// The first character of the token being read.
    first: usize,
}

impl Lexer<'_> {
    fn peek(&self, ahead: usize) -> char {
        self.characters
            .get(self.next + ahead)
            .map_or('\0', |character| character.0)
    }

    fn eat(&mut self, expected: &str) -> bool {
        let found = expected
            .chars()
            .enumerate()
            .all(|(ahead, c)| self.peek(ahead) == c);
        self.next += if found { expected.chars().count() } else { 0 };
        found
    }

    fn take_while(&mut self, read: &dyn Fn(char) -> Option<char>) -> String {
        let mut taken = String::new();
        while let Some(c) = read(self.peek(0)) {
            taken.push(c);
            self.next += 1;
        }
        taken
    }

    fn span(&self) -> Range<usize> {
        self.characters[self.first].1.start..self.characters[self.next - 1].1.end
    }

    fn token(&mut self) -> Result<Token> {
        let c = self.peek(0);
        if c.is_ascii_digit() || (c == '.' && self.peek(1).is_ascii_digit()) {
            return self.number();
        }
        if is_letter(c) || (!c.is_ascii() && lowered(c).is_some()) {
            return Ok(self.name());
        }
        if !c.is_ascii() && superscript(c).is_some() {
            let digits = self.take_while(&superscript);
            return self.finite(&digits).map(Token::Raised);
        }
        self.next += 1;
        Ok(match c {
            '.' if self.eat("*") => Token::Operator(Operator::EntrywiseTimes),
            '.' if self.eat("/") => Token::Operator(Operator::EntrywiseOver),
            '.' if self.eat("^") => Token::Raise(Raise::Entrywise),
            // Julia's broadcasts and MATLAB's plain transpose mean the same without the dot.
            '.' if "+-<>=≤≥'(".contains(self.peek(0)) => return self.token(),
            '*' if self.eat("*") => Token::Raise(Raise::Python),
            '*' => Token::Operator(Operator::Times),
            '/' if self.peek(0) != '/' => Token::Operator(Operator::Over),
            '·' => Token::Operator(Operator::Inner),
            '×' => Token::Operator(Operator::Cross),
            '⊙' | '∘' => Token::Operator(Operator::EntrywiseTimes),
            '⊘' => Token::Operator(Operator::EntrywiseOver),
            '^' => Token::Raise(Raise::Matrix),
            '=' if self.eat("<") => Token::Relation(Relation::AtMost),
            '=' if self.eat(">") => Token::Relation(Relation::AtLeast),
            '<' if self.eat(">") => return self.unexpected('≠'),
            '!' | '~' if self.eat("=") => return self.unexpected('≠'),
            '<' | '>' | '=' | '≤' | '≥' => {
                self.eat("=");
                Token::Relation(match c {
                    '<' | '≤' => Relation::AtMost,
                    '>' | '≥' => Relation::AtLeast,
                    _ => Relation::Equal,
                })
            }
            '|' if self.eat("|") => Token::Sign('‖'),
            'π' => Token::Name("pi".into()),
            '∑' => Token::Name("sum".into()),
            _ if "+-',;:.√‖⊤()[]{}⟨⟩".contains(c) => Token::Sign(c),
            _ => {
                return fraction(c)
                    .map_or_else(|| self.unexpected(c), |value| Ok(Token::Number(value)));
            }
        })
    }

    fn digits(&mut self) -> String {
        let digit = |c: char| c.is_ascii_digit().then_some(c);
        let mut digits = self.take_while(&digit);
        while !digits.is_empty() && self.peek(1).is_ascii_digit() && self.eat("_") {
            digits += &self.take_while(&digit);
        }
        digits
    }

    fn number(&mut self) -> Result<Token> {
        let mut number = self.digits();
        // In `2.*p` the dot is the operator's, but in Python's `2.**x` it is the number's.
        let dotted_operator = matches!(self.peek(1), '*' | '/' | '^') && self.peek(2) != '*';
        if !dotted_operator && self.eat(".") {
            number = format!("{number}.{}", self.digits());
        }
        let signed = matches!(self.peek(1), '+' | '-');
        if matches!(self.peek(0), 'e' | 'E') && self.peek(1 + usize::from(signed)).is_ascii_digit()
        {
            number += if self.peek(1) == '-' { "e-" } else { "e" };
            self.next += 1 + usize::from(signed);
            number += &self.digits();
        }
        if self.peek(0) == '.' && self.peek(1).is_ascii_digit() {
            number += &self.take_while(&|c| (c == '.' || c.is_ascii_digit()).then_some(c));
        }
        self.finite(&number).map(Token::Number)
    }

    fn finite(&self, number: &str) -> Result<f64> {
        let written = || quote(&self.text[self.span()]);
        match number.parse::<f64>() {
            Ok(value) if value.is_finite() => Ok(value),
            Ok(_) => fail(
                &self.span(),
                format!("{} is too large: numbers end at about 1.8e308", written()),
            ),
            Err(_) => fail(&self.span(), format!("{} is not a number", written())),
        }
    }

    fn name(&mut self) -> Token {
        let part = |c: char| (is_letter(c) || c.is_ascii_digit()).then_some(c);
        let mut name = self.take_while(&part);
        while MODULES.contains(&name.as_str())
            && (is_letter(self.peek(1)) && self.peek(1) != 'T')
            && self.eat(".")
        {
            name = match self.take_while(&part).as_str() {
                // Between matrices, NumPy's `dot` is their product.
                "dot" => "matmul".into(),
                "PI" => "pi".into(),
                "E" => "e".into(),
                other => other.into(),
            };
        }
        if name.ends_with('_') && self.peek(0) == '{' {
            let before = self.next;
            self.next += 1;
            let subscript = self.take_while(&part);
            if self.eat("}") {
                name += &subscript
            } else {
                self.next = before
            }
        }
        let subscript = self.take_while(&lowered);
        Token::Name(if subscript.is_empty() {
            name
        } else {
            format!("{name}_{subscript}")
        })
    }

    fn unexpected(&self, c: char) -> Result<Token> {
        let hint = match c {
            '|' => {
                return fail(
                    &self.span(),
                    not_smooth("abs").unwrap_or_default() + ". A vector's length is `norm(a)`",
                );
            }
            '≠' => "A constraint uses `<=`, `>=` or `=`; none can say \"not equal\"",
            '&' | '∧' => "Give each constraint its own entry in `subject_to`",
            '\\' => "Write LaTeX without its commands, as in `sqrt(x)/2`, and `A\\b` as `inv(A)*b`",
            '/' => "Divide with a single `/`",
            '°' => "Angles are in radians: write `30*pi/180` for 30°",
            '%' => {
                "Write a percentage as a fraction, such as `0.05`, and leave a comment out. Remainders are not smooth"
            }
            '#' => "A comment goes outside the formula's quotes",
            '"' | '“' | '”' | '„' | '`' | '$' => "Remove it from the formula",
            '∞' => "Leave out a bound that is infinite",
            '∈' => "Write a range as `a <= x <= b`",
            '±' => "Write the two cases as two constraints",
            _ if c.is_alphabetic() => "Write a power with `^`, and an entry as `p[i]`",
            _ => "The operators are `+ - * / ^`, the dotted `.* ./ .^`, and `'`",
        };
        let shown = if c.is_control() {
            format!("the control character U+{:04X}", c as u32)
        } else {
            quote(&self.text[self.span()])
        };
        fail(
            &self.span(),
            format!("{shown} has no meaning in a formula. {hint}"),
        )
    }
}
