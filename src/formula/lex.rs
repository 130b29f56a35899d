//! Splits a formula's text into tokens.
//!
//! Symbols pasted from a paper, such as `×`, `−` and `²`, give the same tokens as their keyboard
//! spellings.

use std::ops::Range;

use crate::error::{Error, Result};

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Token {
    Number(f64),
    Name(String),
    /// The character is one of `+ - * / ^ ( ) , | √`.
    Symbol(char),
    End,
}

/// A token with the bytes of the text that it came from.
#[derive(Debug, Clone)]
pub(super) struct SpannedToken {
    pub token: Token,
    pub span: Range<usize>,
}

/// The position of each character is its value as a digit.
const SUPERSCRIPTS: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹";

/// Returns the tokens of the text. The last is always [`Token::End`].
pub(super) fn tokenise(text: &str) -> Result<Vec<SpannedToken>> {
    let mut tokens = Vec::new();
    let mut start = 0;
    while let Some(first) = text[start..].chars().next() {
        let rest = &text[start..];
        if first.is_whitespace() {
            start += first.len_utf8();
            continue;
        }
        let mut length = first.len_utf8();
        let token = match first {
            '0'..='9' | '.' => {
                length = number_length(rest);
                let number = parse_number(&rest[..length])
                    .map_err(|error| error.within(start..start + length))?;
                Token::Number(number)
            }
            _ if SUPERSCRIPTS.contains(first) => {
                length = prefix_length(rest, |c| SUPERSCRIPTS.contains(c));
                tokens.push(SpannedToken {
                    token: Token::Symbol('^'),
                    span: start..start + length,
                });
                Token::Number(superscript_value(&rest[..length]))
            }
            'π' => Token::Name("pi".into()),
            _ if first.is_alphabetic() || first == '_' => {
                length = prefix_length(rest, continues_name);
                Token::Name(rest[..length].replace(['′', '’'], "'"))
            }
            '*' if rest.starts_with("**") => {
                length = 2;
                Token::Symbol('^')
            }
            '−' | '–' => Token::Symbol('-'),
            '×' | '·' | '⋅' | '∗' => Token::Symbol('*'),
            '÷' | '∕' => Token::Symbol('/'),
            '+' | '-' | '*' | '/' | '^' | '(' | ')' | ',' | '|' | '√' => Token::Symbol(first),
            _ => return Err(unknown_character(first).within(start..start + length)),
        };
        tokens.push(SpannedToken {
            token,
            span: start..start + length,
        });
        start += length;
    }
    tokens.push(SpannedToken {
        token: Token::End,
        span: start..start,
    });
    Ok(tokens)
}

/// A name may hold primes, as in `x'`.
fn continues_name(character: char) -> bool {
    character.is_alphabetic() || character.is_ascii_digit() || "_'′’".contains(character)
}

/// Returns the length in bytes of the longest prefix whose characters all pass the test.
fn prefix_length(text: &str, belongs: impl Fn(char) -> bool) -> usize {
    text.find(|c| !belongs(c)).unwrap_or(text.len())
}

/// Returns the length of the number that starts the text. An `e` is part of it only if digits
/// follow, because `e` is also a constant.
fn number_length(text: &str) -> usize {
    let mantissa_length = prefix_length(text, |c| c.is_ascii_digit() || c == '.');
    let Some(exponent) = text[mantissa_length..].strip_prefix(['e', 'E']) else {
        return mantissa_length;
    };
    let unsigned = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
    match prefix_length(unsigned, |c| c.is_ascii_digit()) {
        0 => mantissa_length,
        digit_count => text.len() - unsigned.len() + digit_count,
    }
}

fn parse_number(text: &str) -> Result<f64> {
    match text.parse::<f64>() {
        Ok(number) if number.is_finite() => Ok(number),
        _ => Err(Error::input(format!("`{text}` is not a number"))),
    }
}

fn superscript_value(text: &str) -> f64 {
    let mut value = 0.0;
    for character in text.chars() {
        if let Some(digit) = SUPERSCRIPTS.chars().position(|c| c == character) {
            value = value * 10.0 + digit as f64;
        }
    }
    value
}

fn unknown_character(character: char) -> Error {
    let help = match character {
        '[' | ']' | '{' | '}' => "use round brackets",
        '=' => "write only the right-hand side",
        '%' => "write `mod(a, b)` for a remainder",
        _ => "a formula has numbers, names, brackets and + - * / ^",
    };
    let character = character.escape_debug();
    Error::input(format!("`{character}` has no meaning in a formula")).with_help(help)
}
