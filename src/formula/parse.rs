//! Tokens to postfix order, by precedence climbing.
//!
//! The expression crates evaluate trees; we need a graph to compile, and errors that point at a character.

use std::ops::Range;

use super::graph::Binary;
use super::lex::{Token, tokens};
use super::lower::is_function;
use crate::error::{Error, Result};

const MAX_BYTES: usize = 10_000;
const MAX_DEPTH: usize = 100;

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Step {
    Number(f64),
    Name(String),
    Negate,
    Binary(Binary),
    /// A function's name, and how many values it was given.
    Call(String, usize),
}

/// A parsed formula. Its names mean nothing until it is lowered into a graph.
#[derive(Debug, Clone)]
pub(crate) struct Formula {
    /// In postfix order, each with its bytes in the text.
    pub(super) steps: Vec<(Step, Range<usize>)>,
}

impl Formula {
    pub fn parse(text: &str) -> Result<Self> {
        if text.len() > MAX_BYTES {
            return Err(Error::input(format!(
                "the formula is longer than the limit of {MAX_BYTES} bytes"
            )));
        }
        let mut parser = Parser {
            text,
            tokens: tokens(text)?,
            at: 0,
            steps: Vec::new(),
        };
        parser.expression(0, 0)?;
        match parser.peek() {
            Token::End => Ok(Self {
                steps: parser.steps,
            }),
            _ => Err(parser.unexpected()),
        }
    }

    /// Whether the formula mentions a name, in any letter case.
    pub fn uses(&self, name: &str) -> bool {
        self.steps
            .iter()
            .any(|(step, _)| matches!(step, Step::Name(used) if used.eq_ignore_ascii_case(name)))
    }
}

struct Parser<'a> {
    text: &'a str,
    tokens: Vec<(Token, Range<usize>)>,
    at: usize,
    steps: Vec<(Step, Range<usize>)>,
}

/// A sign binds tighter than a product and looser than a power: `-x^2` is `-(x^2)`.
const SIGN: u8 = 3;

impl Parser<'_> {
    fn peek(&self) -> &Token {
        &self.tokens[self.at].0
    }

    fn span(&self) -> Range<usize> {
        self.tokens[self.at].1.clone()
    }

    fn eat(&mut self, sign: char) -> bool {
        let found = *self.peek() == Token::Sign(sign);
        self.at += usize::from(found);
        found
    }

    fn expression(&mut self, least: u8, depth: usize) -> Result<()> {
        if depth > MAX_DEPTH {
            let message = format!("the formula is nested deeper than the limit of {MAX_DEPTH}");
            return Err(Error::input(message).within(self.span()));
        }
        self.operand(depth + 1)?;
        loop {
            let (op, binding, right) = match self.peek() {
                Token::Sign('+') => (Binary::Add, 1, 2),
                Token::Sign('-') => (Binary::Sub, 1, 2),
                Token::Sign('*') => (Binary::Mul, 2, 3),
                Token::Sign('/') => (Binary::Div, 2, 3),
                Token::Sign('^') => (Binary::Pow, 4, SIGN),
                _ => return Ok(()),
            };
            if binding < least {
                return Ok(());
            }
            let span = self.span();
            self.at += 1;
            self.expression(right, depth + 1)?;
            self.steps.push((Step::Binary(op), span));
        }
    }

    fn operand(&mut self, depth: usize) -> Result<()> {
        let (token, span) = self.tokens[self.at].clone();
        self.at += 1;
        let step = match token {
            Token::Number(value) => Step::Number(value),
            Token::Name(name) if *self.peek() == Token::Sign('(') => {
                Step::Call(name, self.arguments(depth)?)
            }
            Token::Name(name) => Step::Name(name),
            Token::Sign('+') => return self.expression(SIGN, depth),
            Token::Sign(sign @ ('-' | '√')) => {
                self.expression(SIGN, depth)?;
                if sign == '-' {
                    Step::Negate
                } else {
                    Step::Call("sqrt".into(), 1)
                }
            }
            Token::Sign('(') => {
                self.expression(0, depth)?;
                return self.close(')', span);
            }
            Token::Sign('|') => {
                self.expression(0, depth)?;
                self.close('|', span.clone())?;
                Step::Call("abs".into(), 1)
            }
            Token::Sign(sign) => {
                return Err(missing_value(&format!("before `{sign}`")).within(span));
            }
            Token::End => return Err(missing_value("at the end of the formula").within(span)),
        };
        self.steps.push((step, span));
        Ok(())
    }

    fn arguments(&mut self, depth: usize) -> Result<usize> {
        let opening = self.span();
        self.at += 1;
        let mut count = 0;
        while count == 0 || self.eat(',') {
            self.expression(0, depth)?;
            count += 1;
        }
        self.close(')', opening).map(|()| count)
    }

    fn close(&mut self, sign: char, opening: Range<usize>) -> Result<()> {
        if self.eat(sign) {
            Ok(())
        } else if *self.peek() == Token::End {
            Err(Error::input("this bracket is never closed")
                .with_help(format!("add a `{sign}`"))
                .within(opening))
        } else {
            Err(self.unexpected())
        }
    }

    /// The error for a token that follows a whole value.
    fn unexpected(&self) -> Error {
        let (before, here) = (
            &self.text[self.tokens[self.at - 1].1.clone()],
            &self.text[self.span()],
        );
        let error = match self.peek() {
            Token::Sign(')') => Error::input("this `)` closes nothing")
                .with_help("remove it, or add a `(` before it"),
            Token::Sign(',') => Error::input("a comma only separates a function's values")
                .with_help("write decimals with a point, as in `0.5`"),
            _ if is_function(before) => Error::input(format!("`{before}` needs brackets"))
                .with_help(format!("write `{before}({here})`")),
            _ => Error::input(format!(
                "an operator is missing between `{before}` and `{here}`"
            ))
            .with_help(format!("to multiply, write `{before}*{here}`")),
        };
        error.within(self.span())
    }
}

fn missing_value(place: &str) -> Error {
    Error::input(format!("a value is missing {place}"))
        .with_help("put a number, a name or a bracket there")
}
