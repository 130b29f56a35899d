//! Every symmetry group that a recipe may name, and how its name is read.

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::curved::{TriangleGroup, TriangleKind};
use super::frieze::{FRIEZES, Frieze};
use super::groups::{GROUPS, Group};
use super::rosette::Rosette;
use crate::key_types::json_schema_for;
use crate::text::{same_name, suggest};

/// Each motif is tested against this many turned copies at most.
const MAX_ORDER: u32 = 360;
/// A higher order puts a corner of the triangle so far out that little of it shows.
const MAX_HYPERBOLIC_ORDER: u32 = 60;
/// The hyperbolic cosine of a side grows with the product of the orders at its ends, and so do the
/// rounding errors of the group's motions.
const MAX_PRODUCT_OF_ORDERS: u32 = 240;

#[derive(Debug, Clone, Copy)]
pub(crate) enum SymmetryGroup {
    Wallpaper(&'static Group),
    Rosette(Rosette),
    Frieze(&'static Frieze),
    /// A group of the sphere or of the hyperbolic disc.
    Triangle(TriangleGroup),
}

/// A group outside the 17, for lists and searches.
pub(crate) struct SampleGroup {
    pub name: &'static str,
    pub family: &'static str,
    pub about: &'static str,
}

const fn sample(name: &'static str, family: &'static str, about: &'static str) -> SampleGroup {
    SampleGroup {
        name,
        family,
        about,
    }
}

const ROSETTE_SAMPLES: [SampleGroup; 2] = [
    sample(
        "c5",
        "rosette",
        "turns about the centre, like a windmill; any number may follow the c",
    ),
    sample(
        "d8",
        "rosette",
        "turns and mirrors, like a mandala; any number may follow the d",
    ),
];

const CURVED_SAMPLES: [SampleGroup; 13] = [
    sample(
        "532",
        "sphere",
        "fifth turns at twelve places, like a football",
    ),
    sample(
        "*532",
        "sphere",
        "the same with mirrors, like a temari ball",
    ),
    sample("432", "sphere", "quarter turns at six places, like a die"),
    sample("*432", "sphere", "the same with mirrors"),
    sample(
        "332",
        "sphere",
        "third turns, as on a pyramid of four faces",
    ),
    sample("*332", "sphere", "the same with mirrors"),
    sample(
        "3*2",
        "sphere",
        "third turns between three mirrors, like a volleyball",
    ),
    sample(
        "226",
        "sphere",
        "a belt of half turns around two poles; any number may end it",
    ),
    sample("*226", "sphere", "the same with mirrors, like a beach ball"),
    sample(
        "542",
        "disc",
        "fifth, quarter and half turns that shrink to the rim, like Escher's fish",
    ),
    sample(
        "*642",
        "disc",
        "a kaleidoscope of three mirrors that shrinks to the rim",
    ),
    sample(
        "433",
        "disc",
        "any three turns p, q and r with 1/p + 1/q + 1/r under 1",
    ),
    sample(
        "*7 3 2",
        "disc",
        "spaces may part the numbers, and must if one is over 9",
    ),
];

/// Lists the friezes and the groups of the sphere, and some of the endless others.
pub(crate) fn sample_groups() -> Vec<SampleGroup> {
    let friezes = FRIEZES.iter().map(|it| sample(it.name, "frieze", it.about));
    let flat = ROSETTE_SAMPLES.into_iter().chain(friezes);
    flat.chain(CURVED_SAMPLES).collect()
}

impl SymmetryGroup {
    pub fn name(self) -> String {
        match self {
            Self::Wallpaper(group) => group.name.into(),
            Self::Frieze(frieze) => frieze.name.into(),
            Self::Rosette(Rosette { order, has_mirrors }) => {
                format!("{}{order}", if has_mirrors { 'd' } else { 'c' })
            }
            Self::Triangle(group) => group.signature(),
        }
    }

    pub fn has_mirrors(self) -> bool {
        match self {
            Self::Wallpaper(group) => group.orbifold.contains('*'),
            Self::Frieze(frieze) => frieze.orbifold.contains('*'),
            Self::Rosette(rosette) => rosette.has_mirrors,
            Self::Triangle(group) => group.kind != TriangleKind::Turns,
        }
    }

    /// Lists the orders of its centres of rotation.
    pub fn centre_orders(self) -> Vec<u32> {
        let digits = |orbifold: &str| orbifold.chars().filter_map(|it| it.to_digit(10)).collect();
        match self {
            Self::Wallpaper(group) => digits(group.orbifold),
            Self::Frieze(frieze) => digits(frieze.orbifold),
            Self::Rosette(rosette) => Vec::from_iter(Some(rosette.order).filter(|&it| it > 1)),
            Self::Triangle(group) if group.kind == TriangleKind::Mixed => vec![3, 2],
            Self::Triangle(group) => group.orders.into(),
        }
    }

    /// Finds a group by any of its names, however typeset, or says why there is none.
    pub fn named(name: &str) -> Result<Self, String> {
        let plain = name.trim().to_lowercase().replace(['∗', '★'], "*");
        let has_mirrors = plain.starts_with('*');
        let orders = orders_in(plain.strip_prefix('*').unwrap_or(&plain));
        // Wallpaper's names are read without their spaces, which would make 2222 of `2 2 22`.
        if let Some(&[p, q, r]) = orders.as_deref()
            && p.max(q).max(r) > 9
        {
            return triangle_group([p, q, r], has_mirrors);
        }
        if let Some(group) = Group::named(name) {
            return Ok(Self::Wallpaper(group));
        }
        let joined = plain.replace(' ', "");
        let is_named = |it: &&Frieze| {
            it.short_name == joined
                || same_name(it.name, &plain.replace(' ', "-"))
                || it.orbifold == joined.replace('×', "x")
        };
        if let Some(frieze) = FRIEZES.iter().find(is_named) {
            return Ok(Self::Frieze(frieze));
        }
        if joined == "3*2" {
            return Ok(Self::Triangle(TriangleGroup::PYRITOHEDRAL));
        }
        if let Some(digits) = joined.strip_prefix(['c', 'd'])
            && let Ok(order) = digits.parse()
        {
            check_order(order, 1, MAX_ORDER)?;
            let has_mirrors = joined.starts_with('d');
            return Ok(Self::Rosette(Rosette { order, has_mirrors }));
        }
        match orders.as_deref() {
            Some(&[p, q, r]) => triangle_group([p, q, r], has_mirrors),
            Some(orders) => Err(format!("`{name}` {}", why_no_triangle(orders))),
            None if joined
                .chars()
                .all(|it| it.is_ascii_digit() || "*x".contains(it))
                && !joined.is_empty() =>
            {
                Err(format!(
                    "`{name}` is no wallpaper group, and a sphere or a disc takes three turns, as \
                     in `532`, with a star before them for mirrors"
                ))
            }
            None => {
                let samples = sample_groups();
                let names = GROUPS.iter().map(|group| group.name);
                let help = suggest(name, names.chain(samples.iter().map(|it| it.name)));
                Err(format!(
                    "`{name}` is not a wallpaper group or any other; {help}"
                ))
            }
        }
    }
}

/// Reads orders that are parted by spaces or commas, or else each digit as one.
fn orders_in(text: &str) -> Option<Vec<u32>> {
    let words: Vec<&str> = text.split([' ', ',']).filter(|it| !it.is_empty()).collect();
    match words[..] {
        [] => None,
        [digits] => digits.chars().map(|it| it.to_digit(10)).collect(),
        _ => words.iter().map(|word| word.parse().ok()).collect(),
    }
}

fn why_no_triangle(orders: &[u32]) -> String {
    match orders {
        [order] => format!("has one centre, which makes a rosette; write `c{order}` or `d{order}`"),
        [first, second] if first != second => {
            "is no group: two centres alone lie at a sphere's poles, and so turn alike".into()
        }
        [order, _] => {
            format!("has two centres, but a sphere takes three; write `2 2 {order}`, or `c{order}`")
        }
        _ => format!(
            "has {} centres, but a sphere or a disc takes three; an order over 9 needs spaces, as \
             in `2 3 12`",
            orders.len()
        ),
    }
}

fn check_order(order: u32, least: u32, most: u32) -> Result<(), String> {
    if order < least {
        return Err(format!(
            "a turn of order {order} makes no group; use {least} or more"
        ));
    }
    if order > most {
        return Err(format!(
            "an order of {order} makes too many copies; the limit is {most}"
        ));
    }
    Ok(())
}

fn triangle_group(orders: [u32; 3], has_mirrors: bool) -> Result<SymmetryGroup, String> {
    for order in orders {
        check_order(order, 2, MAX_ORDER)?;
    }
    let kind = if has_mirrors {
        TriangleKind::Mirrors
    } else {
        TriangleKind::Turns
    };
    let mut group = TriangleGroup { orders, kind };
    if group.excess() < 0 {
        check_order(
            orders.into_iter().max().unwrap_or(0),
            2,
            MAX_HYPERBOLIC_ORDER,
        )?;
    }
    let [p, q, r] = orders;
    if group.excess() < 0 && (p * q).max(q * r).max(p * r) > MAX_PRODUCT_OF_ORDERS {
        return Err(format!(
            "two such high orders make too many copies; the limit of their product is \
             {MAX_PRODUCT_OF_ORDERS}"
        ));
    }
    if group.excess() != 0 {
        return Ok(SymmetryGroup::Triangle(group));
    }
    // The angles add up to a half turn, so the triangle is flat.
    group.orders.sort_by(|a, b| b.cmp(a));
    let flat = Group::named(&group.signature()).expect("each flat triangle has a wallpaper group");
    Ok(SymmetryGroup::Wallpaper(flat))
}

impl Serialize for SymmetryGroup {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&self.name())
    }
}

json_schema_for!(SymmetryGroup, {
    "type": ["string", "integer"],
    "examples": (GROUPS.iter().map(|group| group.name))
        .chain(sample_groups().iter().map(|group| group.name))
        .collect::<Vec<_>>()
});

impl<'de> Deserialize<'de> for SymmetryGroup {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Self::named(&String::deserialize(deserializer)?).map_err(serde::de::Error::custom)
    }
}
