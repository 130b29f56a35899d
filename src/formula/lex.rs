//! A formula's text as tokens. Signs pasted from a paper read like those on a keyboard.

use std::ops::Range;

use crate::error::{Error, Result};

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Token {
    Number(f64),
    Name(String),
    /// One of `+ - * / ^ ( ) , | √`.
    Sign(char),
    End,
}

const SUPERSCRIPTS: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹";

pub(super) fn tokens(text: &str) -> Result<Vec<(Token, Range<usize>)>> {
    let mut tokens = Vec::new();
    let mut at = 0;
    while let Some(first) = text[at..].chars().next() {
        let rest = &text[at..];
        let mut length = first.len_utf8();
        let token = match first {
            _ if first.is_whitespace() => None,
            '0'..='9' | '.' => {
                length = number_length(rest);
                let number = rest[..length]
                    .parse::<f64>()
                    .ok()
                    .filter(|number| number.is_finite());
                let wrong = || {
                    Error::input(format!("`{}` is not a number", &rest[..length]))
                        .within(at..at + length)
                };
                Some(Token::Number(number.ok_or_else(wrong)?))
            }
            _ if SUPERSCRIPTS.contains(first) => {
                let digits = rest
                    .chars()
                    .map_while(|c| SUPERSCRIPTS.chars().position(|digit| digit == c));
                length = run_length(rest, |c| SUPERSCRIPTS.contains(c));
                tokens.push((Token::Sign('^'), at..at + length));
                Some(Token::Number(
                    digits.fold(0.0, |value, digit| value * 10.0 + digit as f64),
                ))
            }
            'π' => Some(Token::Name("pi".into())),
            _ if first.is_alphabetic() || first == '_' => {
                length = run_length(rest, |c| {
                    c.is_alphabetic() || c.is_ascii_digit() || "_'′’".contains(c)
                });
                Some(Token::Name(rest[..length].replace(['′', '’'], "'")))
            }
            '*' if rest.starts_with("**") => {
                length = 2;
                Some(Token::Sign('^'))
            }
            '−' | '–' => Some(Token::Sign('-')),
            '×' | '·' | '⋅' | '∗' => Some(Token::Sign('*')),
            '÷' | '∕' => Some(Token::Sign('/')),
            '+' | '-' | '*' | '/' | '^' | '(' | ')' | ',' | '|' | '√' => Some(Token::Sign(first)),
            _ => return Err(stray(first).within(at..at + length)),
        };
        tokens.extend(token.map(|token| (token, at..at + length)));
        at += length;
    }
    tokens.push((Token::End, at..at));
    Ok(tokens)
}

fn run_length(text: &str, belongs: impl Fn(char) -> bool) -> usize {
    text.find(|c| !belongs(c)).unwrap_or(text.len())
}

fn number_length(text: &str) -> usize {
    let mantissa = run_length(text, |c| c.is_ascii_digit() || c == '.');
    let Some(exponent) = text[mantissa..].strip_prefix(['e', 'E']) else {
        return mantissa;
    };
    let digits = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
    match run_length(digits, |c| c.is_ascii_digit()) {
        0 => mantissa,
        count => text.len() - digits.len() + count,
    }
}

fn stray(character: char) -> Error {
    let help = match character {
        '[' | ']' | '{' | '}' => "use round brackets",
        '=' => "write only the right-hand side",
        '%' => "write `mod(a, b)` for a remainder",
        _ => "a formula has numbers, names, brackets and + - * / ^",
    };
    Error::input(format!(
        "`{}` has no meaning in a formula",
        character.escape_debug()
    ))
    .with_help(help)
}
