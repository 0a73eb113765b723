//! What a problem's formulas show before they are parsed: their names, and where they come from.

use std::collections::BTreeSet;

use super::token::{Known, Lexeme, Token, tokenize};
use super::tree::{Operator, Raise};
use crate::formula::function::Function;
use riemann_core::gather::Gather;

/// The languages whose marks the text bears.
#[derive(Clone, Copy, Default)]
pub(in crate::formula) struct Origin {
    pub matlab: bool,
    pub numpy: bool,
    /// Whether it has a backslash that cannot be MATLAB's division.
    pub latex: bool,
    /// Whether it has notation that MATLAB lacks, such as `A^T` or `‖p‖`, or a backslash beside a
    /// number, as in `x\alpha`.
    pub paper: bool,
    /// Whether it has `*` or `'`, which LaTeX writes otherwise.
    pub code: bool,
    /// Whether it has `.*`, `./` or `.^`, which are ours as much as MATLAB's.
    pub dotted: bool,
}

#[derive(Default)]
pub(in crate::formula) struct Survey {
    /// The names that stand for a value, other than those of loops.
    pub names: BTreeSet<String>,
    /// Every name, whatever it stands for.
    pub words: BTreeSet<String>,
    /// Whether `x` is indexed.
    pub indexes_x: bool,
    pub origin: Origin,
}

/// The names that follow `for`, or a comma in `for i in 1:n, j in 1:m`.
pub(super) fn loop_names(lexemes: &[Lexeme]) -> BTreeSet<String> {
    let is_word = |token: &Token, word: &str| matches!(token, Token::Name(name) if name == word);
    let name = |three: &[Lexeme]| match [&three[0].token, &three[1].token, &three[2].token] {
        [before, Token::Name(name), _] if is_word(before, "for") => Some(name.clone()),
        [Token::Sign(','), Token::Name(name), after]
            if is_word(after, "in") || *after == Token::Sign('∈') =>
        {
            Some(name.clone())
        }
        _ => None,
    };
    lexemes.windows(3).filter_map(name).gather()
}

/// Whether `lexeme` begins with a backslash that MATLAB could read as a division. Nobody means
/// one by `2\pi`, but `A^2\mu` may be one.
fn may_divide(text: &str, before: &Lexeme, lexeme: &Lexeme) -> bool {
    let written = &text[lexeme.span.clone()];
    let follows_value = match before.token {
        Token::Name(_) | Token::Raised(_) | Token::Sign(')' | ']' | '\'') => true,
        Token::Number(_) => text[..before.span.start].ends_with('^'),
        _ => false,
    };
    match lexeme.token {
        Token::Operator(Operator::Under) => true,
        Token::Name(_) => follows_value && written.starts_with('\\') && !written.contains('{'),
        _ => false,
    }
}

impl Survey {
    /// A text that cannot be read adds nothing, and the parser says why.
    pub fn add(&mut self, text: &str, known: &dyn Fn(&str) -> Known) {
        let lexemes = tokenize(text, known).unwrap_or_default();
        let loops = loop_names(&lexemes);
        let token = |at: usize| lexemes.get(at).map_or(&Token::End, |lexeme| &lexeme.token);
        let origin = &mut self.origin;
        origin.matlab |= text.contains(';') || text.contains(".'");
        origin.code |= text.contains(['*', '\'']);
        let divisions = lexemes
            .windows(2)
            .filter(|pair| may_divide(text, &pair[0], &pair[1]));
        origin.latex |= !lexemes.is_empty() && divisions.count() < text.matches('\\').count();
        origin.paper |= text.contains(['‖', '⟨', 'ᵀ', '⊤', '⊺']);
        let is_number = |token: &Token| {
            matches!(token, Token::Name(name) if match known(name) {
                Known::No => ["x", "y", "z", "pi"].contains(&&**name),
                known => known == Known::Scalar,
            })
        };
        for (at, lexeme) in lexemes.iter().enumerate() {
            let (written, before) = (&text[lexeme.span.clone()], token(at.wrapping_sub(1)));
            origin.paper |= matches!(lexeme.token, Token::Raised(_))
                || (written.starts_with('\\') && (is_number(before) || is_number(&lexeme.token)));
            match &lexeme.token {
                Token::Quoted(_) => origin.matlab = true,
                Token::Raise(Raise::Python) => origin.numpy = true,
                Token::Operator(Operator::Inner) => origin.numpy |= written == "@",
                Token::Operator(_) | Token::Raise(_) => origin.dotted |= written.starts_with('.'),
                Token::Name(_) if *before == Token::Sign('.') => origin.numpy = true,
                Token::Name(name) => {
                    self.words.insert(name.clone());
                    origin.numpy |= written.contains('.');
                    let has_bracket = matches!(token(at + 1), Token::Sign('(' | '{'));
                    let is_function = Function::named(name).is_some();
                    let is_entry = has_bracket
                        && !is_function
                        && match (token(at + 2), token(at + 3)) {
                            (Token::Sign(':'), _) | (_, Token::Sign(',' | ':')) => true,
                            (Token::Number(_), after) => *after == Token::Sign(')'),
                            _ => false,
                        };
                    origin.matlab |= is_entry;
                    self.indexes_x |=
                        name == "x" && (is_entry || *token(at + 1) == Token::Sign('['));
                    let is_option =
                        *before == Token::Sign(',') && matches!(token(at + 1), Token::Relation(_));
                    let is_mark = name == "T"
                        && [before, token(at.wrapping_sub(2))]
                            .contains(&&Token::Raise(Raise::Matrix));
                    origin.paper |= is_mark && known(name) == Known::No;
                    let stem = name.trim_end_matches(|c: char| c == '_' || c.is_ascii_digit());
                    let is_call = (has_bracket && !["x", "y", "z", "p"].contains(&stem))
                        || (is_function && written.starts_with('\\'));
                    let is_word = [
                        "for", "in", "if", "and", "or", "not", "end", "inf", "Inf", "False",
                    ]
                    .contains(&&**name);
                    let is_order = name.starts_with('_') && *before == Token::Sign('‖');
                    if !(is_call
                        || is_word
                        || is_option
                        || is_mark
                        || is_order
                        || loops.contains(name)
                        || self.names.contains(name))
                    {
                        self.names.insert(name.clone());
                    }
                }
                _ => {}
            }
        }
        origin.matlab &= !origin.numpy;
    }
}
