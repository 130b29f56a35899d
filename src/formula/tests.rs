//! Tests of formulas from their text to their value on the scalar tape.

use std::f64::consts::{E, PI};

use proptest::prelude::*;

use super::*;
use crate::error::Result;
use crate::geometry::testing::seeded;

fn compile(text: &str) -> Result<Tape<2, 1>> {
    let mut graph = Graph::default();
    let scope = [
        ("x", graph.input(0)),
        ("y", graph.input(1)),
        ("alpha", graph.constant(10.0)),
    ];
    let output = Formula::parse(text)?.lower(&mut graph, &scope)?;
    Ok(Tape::compile(&graph, [output]))
}

#[test]
fn formulas_follow_the_rules_of_arithmetic() {
    // Each formula is evaluated at x = 2 and y = 3.
    for (text, expected) in [
        ("1 + x*y - 4/x", 5.0),
        ("x - y - 1", -2.0),
        ("12/x/y", 2.0),
        ("-x^2", -4.0),
        ("x^y^2", 512.0),
        ("x^-2*y", 0.75),
        ("x**5 + y^0", 33.0),
        ("(-x)^3", -8.0),
        ("1.5e1 + .5 + 2E-1", 15.7),
        ("|x - |y*alpha||", 28.0),
        ("sgn(x - 2) + sgn(-y) + 5*sign(y)", 4.0),
        ("SIN(Pi/6) + cos(tau)", 1.5),
        ("ln(e^x) + log10(1000) + log2(8)", 8.0),
        ("mod(-x, y) + hypot(y, 4) + min(x, y)*max(x, y)", 12.0),
        (
            "atan2(x, -x) + asin(1) + acos(1) + atan(1) + tan(0)",
            1.5 * PI,
        ),
        ("sinh(1) + cosh(1) + tanh(0) + exp(0)", E + 1.0),
        ("floor(-x/y) + ceil(x/y) + round(x/y)", 1.0),
        ("2 × π − x² ÷ √4 · y", 2.0 * PI - 6.0),
    ] {
        let [value] = compile(text).unwrap().run([2.0, 3.0]);
        assert!((value - expected).abs() < 1e-12, "{text} gave {value}");
    }
}

#[test]
fn repeats_are_computed_once_and_constants_are_folded() {
    // The four instructions are the product, its sine, the square and the sum.
    assert_eq!(
        compile("sin(x*y)^2 + sin(y*x)")
            .unwrap()
            .instruction_count(),
        4
    );
    assert_eq!(
        compile("x * cos(2*pi/alpha)").unwrap().instruction_count(),
        1
    );
}

#[test]
fn errors_point_at_the_character_and_say_what_to_write() {
    for (text, offset, help) in [
        ("1 + 2x", 5, "`2*x`"),
        ("xy + 1", 0, "`x*y`"),
        ("x(y + 1)", 0, "`x*(`"),
        ("sin x", 4, "`sin(x)`"),
        ("1 + sni(x)", 4, "`sin`"),
        ("alhpa", 0, "`alpha`"),
        ("x + k", 4, "params = { k = 1 }"),
        ("(x + 1", 0, "add a `)`"),
        ("x + 1)", 5, "remove it"),
        ("x + * y", 4, "put a number"),
        ("x +", 3, "put a number"),
        ("0,5*x", 1, "`0.5`"),
        ("min(x)", 0, "`min(x, y)`"),
        ("[x]", 0, "round brackets"),
    ] {
        let error = compile(text).unwrap_err();
        assert_eq!(error.bytes_within().unwrap().start, offset, "{text}");
        assert!(error.help().unwrap().contains(help), "{text}: {error}");
    }
}

#[test]
fn deep_and_long_formulas_are_refused() {
    for text in [
        "(".repeat(5000),
        "-".repeat(5000),
        "x^".repeat(3000),
        "x+".repeat(6000),
    ] {
        assert!(compile(&text).unwrap_err().message().contains("limit"));
    }
    assert_eq!(
        compile(&("x+".repeat(4000) + "x")).unwrap().run([1.0, 0.0]),
        [4001.0]
    );
}

/// Generates formulas, each with its value at (0.7, -1.3) as Rust's own operators compute it.
fn formula_with_value() -> impl Strategy<Value = (String, f64)> {
    let number = (0.1..9.0f64).prop_map(|value| (value.to_string(), value));
    let leaf = prop_oneof![
        Just(("x".to_owned(), 0.7)),
        Just(("y".to_owned(), -1.3)),
        number
    ];
    leaf.prop_recursive(5, 40, 2, |inner| {
        (inner.clone(), inner, 0..5).prop_map(|((a, a_value), (b, b_value), op)| match op {
            0 => (format!("({a} + {b})"), a_value + b_value),
            1 => (format!("({a} - {b})"), a_value - b_value),
            2 => (format!("({a} * -{b})"), a_value * -b_value),
            3 => (
                format!("({a} / (1 + {b}^2))"),
                a_value / (1.0 + b_value * b_value),
            ),
            _ => (format!("abs({a})"), a_value.abs()),
        })
    })
}

proptest! {
    #![proptest_config(seeded(256))]
    #[test]
    fn the_tape_rounds_as_the_formula_is_written((text, value) in formula_with_value()) {
        prop_assert_eq!(compile(&text).unwrap().run([0.7, -1.3]), [value]);
    }

    #[test]
    fn any_text_compiles_or_has_an_error_within_it(
        text in "([-+*/^(),|√²xy0-9.e ]|sin|min|\\PC){0,12}"
    ) {
        if let Err(error) = compile(&text) {
            prop_assert!(text.get(error.bytes_within().unwrap()).is_some());
        }
    }
}
