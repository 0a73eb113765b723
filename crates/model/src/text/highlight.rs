//! The syntax of a problem file, for colouring. It must make something of any text, half typed or wrong.

use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    Comment,
    Header,
    Key,
    Number,
    /// A name before a bracket: a function or a manifold.
    Call,
    /// `for`, `in` and `if`, and the relations of a constraint.
    Word,
    /// Quotes, and the prose of a title or a description.
    Text,
}

const WORDS: [&str; 6] = ["for", "in", "if", "and", "or", "not"];
const PROSE: [&str; 4] = ["title", "description", "label", "file"];

/// The stretches that have a role, in order.
pub fn roles(text: &str) -> Vec<(Range<usize>, Role)> {
    let (mut roles, mut at, mut depth) = (Vec::new(), 0, 0_usize);
    // The quotes that are open, whether a key may come next, and whether its value is prose.
    let (mut fence, mut wants_key, mut is_prose) = (None::<&str>, true, false);
    while let Some(c) = text[at..].chars().next() {
        let rest = &text[at..];
        let until =
            |ends: &dyn Fn(char) -> bool| rest.find(ends).unwrap_or(rest.len()).max(c.len_utf8());
        let opening = ["\"\"\"", "'''", "\"", "'"]
            .into_iter()
            .find(|fence| rest.starts_with(fence));
        let follows_value = text[..at].ends_with(|c: char| c.is_alphanumeric() || ")]".contains(c));
        let (length, role) = match (fence, c) {
            (Some(open), _) if rest.starts_with(open) => {
                fence = None;
                (open.len(), Some(Role::Text))
            }
            (_, '\n') => {
                fence = fence.filter(|open| open.len() == 3);
                wants_key = fence.is_none() && depth == 0;
                (1, None)
            }
            (Some("\""), '\\') if rest.starts_with("\\\"") => (2, Some(Role::Text)),
            (Some(_), _) if is_prose => (c.len_utf8(), Some(Role::Text)),
            (None, '#') => (until(&|c| c == '\n'), Some(Role::Comment)),
            (None, '[') if wants_key => (until(&|c| c == '\n' || c == '#'), Some(Role::Header)),
            (None, _) if wants_key && !c.is_whitespace() => {
                let length = until(&|c| "=\n#}".contains(c));
                (wants_key, is_prose) = (false, PROSE.contains(&rest[..length].trim()));
                (
                    length + usize::from(rest[length..].starts_with('=')),
                    rest[length..].starts_with('=').then_some(Role::Key),
                )
            }
            (None, '"' | '\'') if !follows_value => {
                fence = opening;
                (opening.map_or(1, str::len), Some(Role::Text))
            }
            (None, '[' | ']') => {
                depth = if c == '[' {
                    depth + 1
                } else {
                    depth.saturating_sub(1)
                };
                (1, None)
            }
            // Outside lists, these begin an entry of a table in braces.
            (None, '{' | ',') if depth == 0 && (c == '{' || begins_with_key(&rest[1..])) => {
                wants_key = true;
                (1, None)
            }
            (_, '<' | '>' | '=' | '≤' | '≥') => (c.len_utf8(), Some(Role::Word)),
            (_, '0'..='9') => (
                until(&|c| !c.is_ascii_digit() && c != '.'),
                Some(Role::Number),
            ),
            _ if c.is_alphabetic() => {
                let (name, after) = rest.split_at(until(&|c| !c.is_alphanumeric() && c != '_'));
                let role = if after.starts_with('(') {
                    Some(Role::Call)
                } else {
                    WORDS.contains(&name).then_some(Role::Word)
                };
                (name.len(), role)
            }
            _ => (c.len_utf8(), None),
        };
        match (roles.last_mut(), role) {
            (Some((Range { end, .. }, last)), Some(role)) if *end == at && *last == role => {
                *end += length
            }
            (_, role) => roles.extend(role.map(|role| (at..at + length, role))),
        }
        at += length;
    }
    roles
}

fn begins_with_key(text: &str) -> bool {
    text.trim_start_matches(|c: char| c.is_ascii_alphabetic() || c == ' ')
        .starts_with('=')
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_part_of_a_file_has_its_role() {
        let text = "title = \"Sum for 2\" # a note\nminimize = \"sum(p[i]' for i in 1:2.5)\"\n[variables]\nq = { in = 'real', count = 3 }";
        let of = |wanted: Role| -> Vec<&str> {
            let found = roles(text).into_iter().filter(|(_, role)| *role == wanted);
            found.map(|(at, _)| &text[at]).collect()
        };
        assert_eq!(
            of(Role::Key),
            ["title =", "minimize =", "q =", "in =", "count ="]
        );
        assert_eq!(of(Role::Comment), ["# a note"]);
        assert_eq!(of(Role::Header), ["[variables]"]);
        assert_eq!(of(Role::Call), ["sum"]);
        assert_eq!(of(Role::Word), ["for", "in"]);
        assert_eq!(of(Role::Number), ["1", "2.5", "3"]);
        assert_eq!(of(Role::Text)[0], "\"Sum for 2\"");
    }

    #[test]
    fn any_beginning_of_a_text_is_cut_between_characters() {
        let text = "ρ = “x≥1”\n= '''a\n\\\" [[{,é(\n[ü\n\"\\";
        for end in (0..=text.len()).filter(|&end| text.is_char_boundary(end)) {
            let roles = roles(&text[..end]);
            assert!(
                roles
                    .iter()
                    .all(|(at, _)| text[..end].get(at.clone()).is_some())
            );
            assert!(
                roles
                    .windows(2)
                    .all(|pair| pair[0].0.end <= pair[1].0.start)
            );
        }
    }
}
