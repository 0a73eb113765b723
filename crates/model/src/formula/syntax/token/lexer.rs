//! Reading one token after another.

use std::ops::Range;

use super::latex::{self, Command};
use super::{Known, Lexeme, Token};
use crate::formula::error::{Result, fail};
use crate::formula::function::Function;
use crate::formula::syntax::characters::{fraction, is_letter, lowered, plain};
use crate::formula::syntax::tree::{Operator, Raise, Relation};
use crate::text::number::superscript;
use riemann_core::format::quote;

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

/// The tokens of `text`, the last of which is [`Token::End`]. `known` tells the problem's own
/// names, which may also be commands of LaTeX.
pub(in crate::formula::syntax) fn tokenize(
    text: &str,
    known: &dyn Fn(&str) -> Known,
) -> Result<Vec<Lexeme>> {
    let characters = text
        .char_indices()
        .filter_map(|(at, c)| Some((plain(c)?, at..at + c.len_utf8())))
        .collect();
    let mut lexer = Lexer {
        text,
        known,
        has_bracket: latex::opens_bracket(text),
        characters,
        next: 0,
        first: 0,
    };
    let mut lexemes: Vec<Lexeme> = Vec::new();
    loop {
        let spaced = lexer.skip_blanks();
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
        let before = lexemes.last().map(|last| &last.token);
        let may_be_quoted = matches!(before, Some(Token::Sign(',') | Token::Relation(_)));
        let token = match may_be_quoted.then(|| lexer.quoted()).flatten() {
            Some(word) => Token::Quoted(word),
            None => lexer.token()?,
        };
        lexemes.push(Lexeme {
            token,
            span: lexer.span(),
            spaced,
        });
        refuse_late_subscript(text, &lexemes)?;
    }
}

/// LaTeX's `x^2_1` is x₁², and Python's digits would make it x²¹.
fn refuse_late_subscript(text: &str, lexemes: &[Lexeme]) -> Result<()> {
    let token = |back: usize| {
        lexemes
            .len()
            .checked_sub(back + 1)
            .map(|at| &lexemes[at].token)
    };
    let last = &lexemes[lexemes.len() - 1];
    let is_late = match (token(0), token(1), token(2), token(4)) {
        (Some(Token::Number(_)), Some(Token::Raise(Raise::Matrix)), ..) => {
            text[last.span.clone()].contains('_')
        }
        (Some(Token::Name(name)), Some(Token::Raised(_)), ..)
        | (Some(Token::Name(name)), Some(Token::Number(_)), Some(Token::Raise(_)), _)
        | (Some(Token::Name(name)), Some(Token::Sign('}')), _, Some(Token::Raise(_))) => {
            name.starts_with('_') && !last.spaced
        }
        _ => false,
    };
    if is_late {
        return fail(
            &last.span,
            "write the subscript before the power, as in `x_1^2` or `‖v‖_2^2`",
        );
    }
    Ok(())
}

fn name_part(c: char) -> Option<char> {
    (is_letter(c) || c.is_ascii_digit()).then_some(c)
}

struct Lexer<'a> {
    text: &'a str,
    known: &'a dyn Fn(&str) -> Known,
    /// Whether the text opens a bracket with a command, so that `\right` or `\big` closes one.
    has_bracket: bool,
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

    /// Passes white space, and the LaTeX commands that only space or size. Says whether there was any.
    fn skip_blanks(&mut self) -> bool {
        let start = self.next;
        loop {
            self.take_while(&|c| c.is_whitespace().then_some(c));
            let before = self.next;
            if !self.eat("\\")
                || self.at_divisor()
                || latex::command(&self.command()) != Some(Command::Blank)
            {
                self.next = before;
                return start < before;
            }
        }
    }

    /// What follows a backslash: letters, or one other character.
    fn command(&mut self) -> String {
        let word = self.take_while(&|c| c.is_ascii_alphabetic().then_some(c));
        if !word.is_empty() || self.peek(0) == '\0' {
            return word;
        }
        self.next += 1;
        self.characters[self.next - 1].0.into()
    }

    /// The letters and digits that come next, without passing them.
    fn word(&self) -> String {
        (0..)
            .map_while(|ahead| name_part(self.peek(ahead)))
            .collect()
    }

    /// After a backslash: whether one of the problem's arrays follows where LaTeX's command of that
    /// name is unlikely, as in `A\times + 1` or `A\right`.
    fn at_divisor(&self) -> bool {
        let word = self.word();
        let follows_value = self.next.checked_sub(2).is_some_and(|at| {
            let c = self.characters[at].0;
            name_part(c).is_some() || ")]'".contains(c)
        });
        let mut ahead = word.chars().count();
        while self.peek(ahead).is_whitespace() {
            ahead += 1;
        }
        let (after, then) = (self.peek(ahead), self.peek(ahead + 1));
        let is_sign = matches!(after, '+' | '-');
        let starts_value = after == '[' || (after == '.' && then.is_ascii_digit());
        let fits_latex = match latex::command(&word) {
            Some(command) if command.is_paired() => self.has_bracket,
            Some(Command::Token(Token::Relation(_))) => starts_value || is_sign,
            Some(Command::Token(Token::Operator(_))) => {
                starts_value || (is_sign && !then.is_whitespace())
            }
            Some(Command::Token(Token::Sign('⊤'))) => after == '*',
            _ => false,
        };
        follows_value
            && "\0+-*/^.'[)],;<>=≤≥".contains(after)
            && !fits_latex
            && (self.known)(&word) == Known::Array
    }

    /// A LaTeX command, or else MATLAB's left division.
    fn after_backslash(&mut self) -> Result<Token> {
        let (before, word, at_divisor) = (self.next, self.word(), self.at_divisor());
        let length = word.chars().count();
        let is_call = self.peek(length) == '(' && Function::named(&word).is_some();
        let command = self.command();
        Ok(match latex::command(&command) {
            // A command is only letters, but `\mu2` and `\log10(b)` are whole names, and `\sum(A, 2)` is a call.
            Some(command)
                if is_call
                    || (matches!(command, Command::Name(_))
                        && (self.known)(&word) != Known::No) =>
            {
                self.next = before + length;
                Token::Name(self.with_subscript(word))
            }
            _ if at_divisor => {
                self.next = before;
                Token::Operator(Operator::Under)
            }
            Some(Command::Token(token)) => token,
            Some(Command::Name(name)) => Token::Name(self.with_subscript(name.into())),
            Some(Command::Font) if self.eat("{") => {
                self.skip_blanks();
                match (self.peek(0) != '\0')
                    .then(|| self.plain_token())
                    .transpose()?
                {
                    Some(Token::Name(name)) if self.eat("}") => {
                        Token::Name(self.with_subscript(name))
                    }
                    _ => {
                        return fail(
                            &self.span(),
                            format!("`\\{command}` can hold only one name"),
                        );
                    }
                }
            }
            Some(Command::Refused(advice)) => {
                return fail(
                    &self.span(),
                    format!("LaTeX's `\\{command}` is not read. {advice}"),
                );
            }
            _ => {
                self.next = before;
                Token::Operator(Operator::Under)
            }
        })
    }

    /// A name in a font's braces, where a second font would start a recursion without end.
    fn plain_token(&mut self) -> Result<Token> {
        let before = self.next;
        if self.eat("\\") && latex::command(&self.command()) == Some(Command::Font) {
            return Ok(Token::End);
        }
        self.next = before;
        self.token()
    }

    fn quoted(&mut self) -> Option<String> {
        let (before, mark) = (self.next, self.peek(0));
        if !matches!(mark, '\'' | '"') {
            return None;
        }
        self.next += 1;
        let word = self.take_while(&|c| c.is_ascii_alphabetic().then_some(c));
        let is_closed = !word.is_empty() && self.peek(0) == mark;
        self.next = if is_closed { self.next + 1 } else { before };
        is_closed.then_some(word)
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
            '<' if self.eat(">") => Token::Relation(Relation::Unequal),
            '!' | '~' if self.eat("=") => Token::Relation(Relation::Unequal),
            '!' | '~' | '¬' if self.peek(0) == '(' => Token::Name("not".into()),
            '≠' => Token::Relation(Relation::Unequal),
            '<' if self.peek(0) != '=' => Token::Relation(Relation::Less),
            '>' if self.peek(0) != '=' => Token::Relation(Relation::Greater),
            '\\' => return self.after_backslash(),
            '&' | '∧' => {
                self.eat("&");
                Token::Name("and".into())
            }
            '∞' => Token::Name("inf".into()),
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
            _ if "+-',;:.√‖|⊤∈()[]{}⟨⟩".contains(c) => Token::Sign(c),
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
        let mut name = self.take_while(&name_part);
        while MODULES.contains(&name.as_str())
            && (is_letter(self.peek(1)) && self.peek(1) != 'T')
            && self.eat(".")
        {
            name = match self.take_while(&name_part).as_str() {
                // Between matrices, NumPy's `dot` is their product.
                "dot" => "matmul".into(),
                "PI" => "pi".into(),
                "E" => "e".into(),
                other => other.into(),
            };
        }
        Token::Name(self.with_subscript(name))
    }

    /// Adds what follows as `_1`, `_{max}`, `_\infty` or `₁`.
    fn with_subscript(&mut self, mut name: String) -> String {
        if self.peek(0) == '_' {
            name += &self.take_while(&name_part);
        }
        if name.ends_with('_') {
            let (before, is_braced) = (self.next, self.eat("{"));
            let is_infinite = self.eat("\\infty") || self.eat("∞");
            let subscript = if is_infinite {
                "inf".into()
            } else {
                self.take_while(&name_part)
            };
            if !is_braced || self.eat("}") {
                name += &subscript
            } else {
                self.next = before
            }
        }
        match self.take_while(&lowered).as_str() {
            "" => name,
            subscript => format!("{name}_{subscript}"),
        }
    }

    fn unexpected(&self, c: char) -> Result<Token> {
        let hint = match c {
            '/' => "Divide with a single `/`",
            '°' => "Angles are in radians: write `30*pi/180` for 30°",
            '%' => {
                "Write a percentage as a fraction, such as `0.05`, and leave a comment out. A remainder is `mod(a, b)`"
            }
            '#' => "A comment goes outside the formula's quotes",
            '"' | '“' | '”' | '„' | '`' | '$' => "Remove it from the formula",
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
