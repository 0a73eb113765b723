//! Typesetting `where` as cases, and its test.

use super::Typesetter;
use crate::formula::syntax::tree::{Connective, Expr, Form, Level};

impl Typesetter {
    /// A row for each branch. A `where` in the last branch adds its rows to those before.
    pub(super) fn cases(&mut self, mut arguments: &[Expr]) {
        self.put("<mrow><mo>{</mo><mtable class=\"piecewise\">");
        loop {
            self.case(&arguments[1], "if\u{a0}", Some(&arguments[0]));
            match &arguments[2].form {
                Form::Call(function, inner) if function.chooses() => arguments = inner,
                _ => break,
            }
        }
        self.case(&arguments[2], "otherwise", None);
        self.put("</mtable></mrow>");
    }

    fn case(&mut self, value: &Expr, word: &str, test: Option<&Expr>) {
        self.pair("mtr", &|t| t.element("mtd", &|t| t.expr(value)), &|t| {
            t.element("mtd", &|t| {
                t.text("mtext", word);
                test.into_iter().for_each(|test| t.expr(test));
            })
        });
    }

    pub(super) fn connected(&mut self, connective: Connective, tests: &[Expr]) {
        let word = format!("<mtext>\u{a0}{}\u{a0}</mtext>", connective.word());
        self.element("mrow", &|t| {
            t.run(tests.len(), &word, "<mi>⋯</mi>", &|t, i| {
                t.at(&tests[i], Level::Test)
            })
        });
    }
}
