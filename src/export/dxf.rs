//! DXF R2000 in millimetres: a layer for each pen, and a polyline for each path.
//!
//! Written by hand because the `dxf` crate holds every entity in memory, and stamps each file with the time.

use std::io::{self, Write};

use crate::drawing::{Colour, DOT_LENGTH, Drawing};
use crate::text::plain_ascii;

const FLATNESS: f64 = 0.005;
/// AutoCAD's first colours, from number 1. Number 7 is black on white.
const COLOURS: [[u8; 3]; 9] = [
    [255, 0, 0],
    [255, 255, 0],
    [0, 255, 0],
    [0, 255, 255],
    [0, 0, 255],
    [255, 0, 255],
    [0; 3],
    [128; 3],
    [192; 3],
];
/// Handles below this are the tables' and the blocks'.
const FIRST_HANDLE: usize = 0x100;

/// Writes `code=value` pairs that are set apart by bars.
fn tags(out: &mut impl Write, pairs: &str) -> io::Result<()> {
    pairs
        .split('|')
        .filter_map(|pair| pair.split_once('='))
        .try_for_each(|(code, value)| writeln!(out, "{code:>3}\n{value}"))
}

pub(super) fn write(drawing: &Drawing, out: &mut impl Write) -> io::Result<()> {
    let (width, height) = (drawing.page.width(), drawing.page.height());
    let mut names: Vec<String> = Vec::new();
    for (i, layer) in drawing.layers.iter().enumerate() {
        let name = plain_ascii(&layer.label(), 200);
        names.push(
            if names.iter().any(|other| other.eq_ignore_ascii_case(&name)) {
                format!("{name}_{i}")
            } else {
                name
            },
        );
    }
    let paths: usize = drawing
        .layers
        .iter()
        .map(|layer| layer.outlines().count())
        .sum();
    let seed = FIRST_HANDLE + names.len() + paths;
    tags(
        out,
        &format!(
            "0=SECTION|2=HEADER|9=$ACADVER|1=AC1015|9=$HANDSEED|5={seed:X}|9=$INSUNITS|70=4|9=$MEASUREMENT|70=1"
        ),
    )?;
    tags(
        out,
        &format!(
            "9=$LIMMIN|10=0|20=0|9=$LIMMAX|10={width}|20={height}|0=ENDSEC|0=SECTION|2=CLASSES|0=ENDSEC|0=SECTION|2=TABLES"
        ),
    )?;

    let layer = |handle: usize, name: &str, colour: usize| {
        (handle, format!("2={name}|70=0|62={colour}|6=Continuous"))
    };
    let own = drawing.layers.iter().zip(&names).enumerate();
    let own = own.map(|(i, (it, name))| {
        layer(
            FIRST_HANDLE + i,
            name,
            1 + it.pen.colour.nearest(COLOURS.into_iter().map(Colour)),
        )
    });
    let line_type = |(handle, name)| (handle, format!("2={name}|70=0|3=|72=65|73=0|40=0"));
    let tables = [
        ("VPORT", "Viewport", Vec::<(usize, String)>::new()),
        (
            "LTYPE",
            "Linetype",
            [(0x10, "ByBlock"), (0x11, "ByLayer"), (0x12, "Continuous")]
                .map(line_type)
                .into(),
        ),
        (
            "LAYER",
            "Layer",
            [layer(0x13, "0", 7)].into_iter().chain(own).collect(),
        ),
        (
            "STYLE",
            "TextStyle",
            vec![(
                0x14,
                "2=Standard|70=0|40=0|41=1|50=0|71=0|42=2.5|3=txt|4=".into(),
            )],
        ),
        ("VIEW", "View", Vec::new()),
        ("UCS", "UCS", Vec::new()),
        ("APPID", "RegApp", vec![(0x15, "2=ACAD|70=0".into())]),
        ("DIMSTYLE", "DimStyle", Vec::new()),
        (
            "BLOCK_RECORD",
            "Block",
            vec![
                (0x16, "2=*Model_Space".into()),
                (0x17, "2=*Paper_Space".into()),
            ],
        ),
    ];
    for (table, (name, class, records)) in (1..).zip(tables) {
        let more = if name == "DIMSTYLE" {
            "|100=AcDbDimStyleTable"
        } else {
            ""
        };
        tags(
            out,
            &format!(
                "0=TABLE|2={name}|5={table:X}|330=0|100=AcDbSymbolTable|70={}{more}",
                records.len()
            ),
        )?;
        for (handle, fields) in records {
            tags(
                out,
                &format!(
                    "0={name}|5={handle:X}|330={table:X}|100=AcDbSymbolTableRecord|100=AcDb{class}TableRecord|{fields}"
                ),
            )?;
        }
        tags(out, "0=ENDTAB")?;
    }
    tags(out, "0=ENDSEC|0=SECTION|2=BLOCKS")?;
    for (owner, name) in [(0x16, "*Model_Space"), (0x17, "*Paper_Space")] {
        let entity = |handle: usize| format!("5={handle:X}|330={owner:X}|100=AcDbEntity|8=0");
        tags(
            out,
            &format!(
                "0=BLOCK|{}|100=AcDbBlockBegin|2={name}|70=0|10=0|20=0|30=0|3={name}|1=",
                entity(owner + 0x10)
            ),
        )?;
        tags(
            out,
            &format!("0=ENDBLK|{}|100=AcDbBlockEnd", entity(owner + 0x20)),
        )?;
    }
    tags(out, "0=ENDSEC|0=SECTION|2=ENTITIES")?;
    let all = drawing
        .layers
        .iter()
        .zip(&names)
        .flat_map(|(layer, name)| layer.outlines().map(move |path| (name, path)));
    for (handle, (name, path)) in (FIRST_HANDLE + names.len()..).zip(all) {
        let mut points = path.flatten(FLATNESS).0;
        points.truncate(points.len() - usize::from(path.is_closed()));
        points.extend(path.is_dot().then(|| path.start() + (DOT_LENGTH, 0.0)));
        let (count, closed) = (points.len(), u8::from(path.is_closed()));
        tags(
            out,
            &format!(
                "0=LWPOLYLINE|5={handle:X}|330=16|100=AcDbEntity|8={name}|100=AcDbPolyline|90={count}|70={closed}"
            ),
        )?;
        points
            .iter()
            .try_for_each(|p| writeln!(out, " 10\n{:.4}\n 20\n{:.4}", p.x, height - p.y))?;
    }
    tags(
        out,
        "0=ENDSEC|0=SECTION|2=OBJECTS|0=DICTIONARY|5=C|330=0|100=AcDbDictionary|281=1|3=ACAD_GROUP|350=D",
    )?;
    tags(
        out,
        "0=DICTIONARY|5=D|330=C|100=AcDbDictionary|281=1|0=ENDSEC|0=EOF",
    )
}
