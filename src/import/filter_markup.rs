//! Writes the primitives of a filter, as usvg has resolved them, back as SVG markup.

use resvg::usvg::Group;
use resvg::usvg::filter::Filter;
use resvg::usvg::filtra_types::{
    Color, ColorMatrix, CompositeOperator, Input, Node, Primitive, TransferFunction,
};

use crate::drawing::Colour;

/// Returns the markup, or the name of the first primitive that cannot be kept.
pub(super) fn filter_markup(filter: &Filter) -> Result<String, &'static str> {
    let mut markup = String::new();
    for (index, node) in filter.nodes().iter().enumerate() {
        let (element, attributes) = element_of(&node.primitive)?;
        let common = common_attributes(node);
        let children = children_of(node);
        markup += &format!(
            r#"<{element} {attributes}{common} result="result-{index}">{children}</{element}>"#
        );
    }
    Ok(markup)
}

/// Returns the attributes that any primitive has: its inputs, region and colour space.
fn common_attributes(node: &Node<Group>) -> String {
    let space = node.color_interpolation.keyword();
    let mut attributes = format!(r#" color-interpolation-filters="{space}""#);
    if !matches!(node.primitive, Primitive::Merge(_)) {
        for (name, &input) in ["in", "in2"].into_iter().zip(&node.inputs) {
            attributes += &format!(r#" {name}="{}""#, input_name(input));
        }
    }
    for (name, value) in [
        ("x", node.subregion.x),
        ("y", node.subregion.y),
        ("width", node.subregion.width),
        ("height", node.subregion.height),
    ] {
        if let Some(value) = value {
            attributes += &format!(r#" {name}="{value}""#);
        }
    }
    attributes
}

/// Returns a primitive's element, and the attributes that only its kind has.
fn element_of(primitive: &Primitive<Group>) -> Result<(&'static str, String), &'static str> {
    Ok(match primitive {
        Primitive::Blend(blend) => ("feBlend", format!(r#"mode="{}""#, blend.mode.keyword())),
        Primitive::ColorMatrix(matrix) => {
            let values = match matrix {
                ColorMatrix::Matrix(values) => list(values),
                ColorMatrix::Saturate(value) | ColorMatrix::HueRotate(value) => value.to_string(),
                ColorMatrix::LuminanceToAlpha => String::new(),
            };
            let kind = matrix.keyword();
            (
                "feColorMatrix",
                format!(r#"type="{kind}" values="{values}""#),
            )
        }
        Primitive::ComponentTransfer(_) => ("feComponentTransfer", String::new()),
        Primitive::Composite(composite) => {
            let mut attributes = format!(r#"operator="{}""#, composite.operator.keyword());
            if let CompositeOperator::Arithmetic { k1, k2, k3, k4 } = composite.operator {
                attributes += &format!(r#" k1="{k1}" k2="{k2}" k3="{k3}" k4="{k4}""#);
            }
            ("feComposite", attributes)
        }
        Primitive::DropShadow(shadow) => {
            let shift = format!(r#"dx="{}" dy="{}""#, shadow.dx, shadow.dy);
            let blur = format!(
                r#"stdDeviation="{} {}""#,
                shadow.std_dev_x, shadow.std_dev_y
            );
            let flood = flood(shadow.color.with_opacity(shadow.opacity));
            ("feDropShadow", format!("{shift} {blur} {flood}"))
        }
        Primitive::Flood(fill) => ("feFlood", flood(fill.color.with_opacity(fill.opacity))),
        Primitive::GaussianBlur(blur) => {
            let attributes = format!(r#"stdDeviation="{} {}""#, blur.std_dev_x, blur.std_dev_y);
            ("feGaussianBlur", attributes)
        }
        Primitive::Merge(_) => ("feMerge", String::new()),
        Primitive::Morphology(shape) => {
            let operator = shape.operator.keyword();
            let radius = format!(r#"radius="{} {}""#, shape.radius_x, shape.radius_y);
            ("feMorphology", format!(r#"operator="{operator}" {radius}"#))
        }
        Primitive::Offset(by) => ("feOffset", format!(r#"dx="{}" dy="{}""#, by.dx, by.dy)),
        Primitive::Tile(_) => ("feTile", String::new()),
        Primitive::ConvolveMatrix(_) => return Err("<feConvolveMatrix>"),
        Primitive::DiffuseLighting(_) => return Err("<feDiffuseLighting>"),
        Primitive::DisplacementMap(_) => return Err("<feDisplacementMap>"),
        Primitive::Image(_) => return Err("<feImage>"),
        Primitive::SpecularLighting(_) => return Err("<feSpecularLighting>"),
        Primitive::Turbulence(_) => return Err("<feTurbulence>"),
    })
}

fn children_of(node: &Node<Group>) -> String {
    let mut children = String::new();
    match &node.primitive {
        Primitive::Merge(_) => {
            for &input in &node.inputs {
                children += &format!(r#"<feMergeNode in="{}"/>"#, input_name(input));
            }
        }
        Primitive::ComponentTransfer(transfer) => {
            for (channel, function) in [
                ('R', &transfer.red),
                ('G', &transfer.green),
                ('B', &transfer.blue),
                ('A', &transfer.alpha),
            ] {
                let kind = function.keyword();
                let values = transfer_values(function);
                children += &format!(r#"<feFunc{channel} type="{kind}" {values}/>"#);
            }
        }
        _ => {}
    }
    children
}

fn transfer_values(function: &TransferFunction) -> String {
    match function {
        TransferFunction::Identity => String::new(),
        TransferFunction::Table(values) | TransferFunction::Discrete(values) => {
            format!(r#"tableValues="{}""#, list(values))
        }
        TransferFunction::Linear { slope, intercept } => {
            format!(r#"slope="{slope}" intercept="{intercept}""#)
        }
        TransferFunction::Gamma {
            amplitude,
            exponent,
            offset,
        } => format!(r#"amplitude="{amplitude}" exponent="{exponent}" offset="{offset}""#),
    }
}

fn input_name(input: Input) -> String {
    match input {
        Input::SourceGraphic => "SourceGraphic".into(),
        Input::SourceAlpha => "SourceAlpha".into(),
        Input::Result(index) => format!("result-{index}"),
    }
}

fn flood(Color { r, g, b, a }: Color) -> String {
    let colour = Colour([r, g, b].map(|channel| (channel * 255.0).round() as u8));
    format!(r#"flood-color="{colour}" flood-opacity="{a}""#)
}

fn list(numbers: &[f32]) -> String {
    let words: Vec<String> = numbers.iter().map(f32::to_string).collect();
    words.join(" ")
}
