//! Parses a formula into postfix order, by precedence climbing.
//!
//! The parser reads an operand, and then takes operators for as long as they bind at least as
//! tightly as its caller asks. It recurses for each right operand, so the depth of nesting is
//! limited to protect the stack. Multiplication is never implied: `2x` is an error with a fix.
//!
//! It is written by hand because the expression crates evaluate trees, whereas we need a graph to
//! compile, and errors that point at a character.

use std::ops::Range;

use super::builtins::is_function;
use super::graph::Binary;
use super::lex::{SpannedToken, Token, tokenise};
use crate::error::{Error, Result};

const MAX_BYTES: usize = 10_000;
const MAX_DEPTH: usize = 100;

/// One operation of a stack machine. It pops its operands and pushes one value.
#[derive(Debug, Clone, PartialEq)]
pub(super) enum PostfixOp {
    Number(f64),
    Name(String),
    Negate,
    Binary(Binary),
    Call { name: String, argument_count: usize },
}

impl PostfixOp {
    fn call(name: impl Into<String>, argument_count: usize) -> Self {
        Self::Call {
            name: name.into(),
            argument_count,
        }
    }

    fn operand_count(&self) -> usize {
        match self {
            Self::Number(_) | Self::Name(_) => 0,
            Self::Negate => 1,
            Self::Binary(_) => 2,
            Self::Call { argument_count, .. } => *argument_count,
        }
    }
}

/// An operation with the bytes of the text that an error about it should point at.
#[derive(Debug, Clone)]
struct SpannedOp {
    op: PostfixOp,
    span: Range<usize>,
}

/// A parsed formula. Its names mean nothing until it is lowered into a graph.
#[derive(Debug, Clone)]
pub(crate) struct Formula {
    postfix: Vec<SpannedOp>,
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
            tokens: tokenise(text)?,
            position: 0,
            postfix: Vec::new(),
        };
        parser.expression(Precedence::Sum, 0)?;
        if *parser.peek() != Token::End {
            return Err(parser.unexpected_token());
        }
        Ok(Self {
            postfix: parser.postfix,
        })
    }

    /// Returns whether the formula mentions a name, in any letter case.
    pub fn uses(&self, name: &str) -> bool {
        self.postfix.iter().any(|spanned| match &spanned.op {
            PostfixOp::Name(used) => used.eq_ignore_ascii_case(name),
            _ => false,
        })
    }

    /// Runs the stack machine. `apply` gives the value of an operation from those of its operands,
    /// and an error from it is pointed at that operation's text.
    pub(super) fn evaluate<V: Copy>(
        &self,
        mut apply: impl FnMut(&PostfixOp, &[V]) -> Result<V>,
    ) -> Result<V> {
        let mut stack: Vec<V> = Vec::new();
        for SpannedOp { op, span } in &self.postfix {
            let operands = stack.split_off(stack.len() - op.operand_count());
            let value = apply(op, &operands).map_err(|error| error.within(span.clone()))?;
            stack.push(value);
        }
        Ok(stack[0])
    }
}

/// How tightly an operator binds, from the loosest to the tightest.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Precedence {
    Sum,
    Product,
    /// A leading `-`, `+` or `√` binds more loosely than a power, so `-x^2` is `-(x^2)`.
    Prefix,
    Power,
}

struct InfixOperator {
    op: Binary,
    precedence: Precedence,
    /// The right operand takes in the operators that bind at least this tightly.
    right_precedence: Precedence,
}

impl InfixOperator {
    fn from_token(token: &Token) -> Option<Self> {
        use Precedence::{Power, Prefix, Product, Sum};
        let (op, precedence, right_precedence) = match token {
            Token::Symbol('+') => (Binary::Add, Sum, Product),
            Token::Symbol('-') => (Binary::Sub, Sum, Product),
            Token::Symbol('*') => (Binary::Mul, Product, Prefix),
            Token::Symbol('/') => (Binary::Div, Product, Prefix),
            // Powers group to the right, so `x^y^2` is `x^(y^2)`.
            Token::Symbol('^') => (Binary::Pow, Power, Prefix),
            _ => return None,
        };
        Some(Self {
            op,
            precedence,
            right_precedence,
        })
    }
}

struct Parser<'a> {
    text: &'a str,
    tokens: Vec<SpannedToken>,
    /// This is the index of the next token to read.
    position: usize,
    postfix: Vec<SpannedOp>,
}

impl Parser<'_> {
    fn peek(&self) -> &Token {
        &self.tokens[self.position].token
    }

    fn peek_span(&self) -> Range<usize> {
        self.tokens[self.position].span.clone()
    }

    /// Consumes the next token if it is this symbol, and returns whether it was.
    fn accept(&mut self, symbol: char) -> bool {
        let found = *self.peek() == Token::Symbol(symbol);
        if found {
            self.position += 1;
        }
        found
    }

    /// Parses up to the first operator that binds more loosely than `min_precedence`.
    fn expression(&mut self, min_precedence: Precedence, depth: usize) -> Result<()> {
        if depth > MAX_DEPTH {
            let message = format!("the formula is nested deeper than the limit of {MAX_DEPTH}");
            return Err(Error::input(message).within(self.peek_span()));
        }
        self.operand(depth + 1)?;
        while let Some(operator) = InfixOperator::from_token(self.peek()) {
            if operator.precedence < min_precedence {
                break;
            }
            let span = self.peek_span();
            self.position += 1;
            self.expression(operator.right_precedence, depth + 1)?;
            let op = PostfixOp::Binary(operator.op);
            self.postfix.push(SpannedOp { op, span });
        }
        Ok(())
    }

    fn operand(&mut self, depth: usize) -> Result<()> {
        let SpannedToken { token, span } = self.tokens[self.position].clone();
        self.position += 1;
        let op = match token {
            Token::Number(value) => PostfixOp::Number(value),
            Token::Name(name) if *self.peek() == Token::Symbol('(') => {
                PostfixOp::call(name, self.arguments(depth)?)
            }
            Token::Name(name) => PostfixOp::Name(name),
            Token::Symbol('+') => return self.expression(Precedence::Prefix, depth),
            Token::Symbol('-') => {
                self.expression(Precedence::Prefix, depth)?;
                PostfixOp::Negate
            }
            Token::Symbol('√') => {
                self.expression(Precedence::Prefix, depth)?;
                PostfixOp::call("sqrt", 1)
            }
            Token::Symbol('(') => {
                self.expression(Precedence::Sum, depth)?;
                return self.closing_bracket(')', span);
            }
            Token::Symbol('|') => {
                self.expression(Precedence::Sum, depth)?;
                self.closing_bracket('|', span.clone())?;
                PostfixOp::call("abs", 1)
            }
            Token::Symbol(symbol) => {
                return Err(missing_value(&format!("before `{symbol}`")).within(span));
            }
            Token::End => return Err(missing_value("at the end of the formula").within(span)),
        };
        self.postfix.push(SpannedOp { op, span });
        Ok(())
    }

    /// Parses a bracketed list of one or more arguments, and returns their number.
    fn arguments(&mut self, depth: usize) -> Result<usize> {
        let opening = self.peek_span();
        self.position += 1;
        self.expression(Precedence::Sum, depth)?;
        let mut count = 1;
        while self.accept(',') {
            self.expression(Precedence::Sum, depth)?;
            count += 1;
        }
        self.closing_bracket(')', opening)?;
        Ok(count)
    }

    fn closing_bracket(&mut self, bracket: char, opening: Range<usize>) -> Result<()> {
        if self.accept(bracket) {
            Ok(())
        } else if *self.peek() == Token::End {
            Err(Error::input("this bracket is never closed")
                .with_help(format!("add a `{bracket}`"))
                .within(opening))
        } else {
            Err(self.unexpected_token())
        }
    }

    /// Explains why the next token cannot follow the complete value that comes before it.
    fn unexpected_token(&self) -> Error {
        let previous = &self.text[self.tokens[self.position - 1].span.clone()];
        let next = &self.text[self.peek_span()];
        let error = match self.peek() {
            Token::Symbol(')') => Error::input("this `)` closes nothing")
                .with_help("remove it, or add a `(` before it"),
            Token::Symbol(',') => Error::input("a comma only separates a function's values")
                .with_help("write decimals with a point, as in `0.5`"),
            _ if is_function(previous) => Error::input(format!("`{previous}` needs brackets"))
                .with_help(format!("write `{previous}({next})`")),
            _ => Error::input(format!(
                "an operator is missing between `{previous}` and `{next}`"
            ))
            .with_help(format!("to multiply, write `{previous}*{next}`")),
        };
        error.within(self.peek_span())
    }
}

fn missing_value(place: &str) -> Error {
    Error::input(format!("a value is missing {place}"))
        .with_help("put a number, a name or a bracket there")
}
