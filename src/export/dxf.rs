//! DXF R2000 in millimetres, with a layer for each pen and a polyline for each path.
//!
//! A DXF file is a list of tags, each a numeric group code and a value. Code 0 starts an object, 2
//! names it, 5 is its handle, 330 is its owner's handle, and 100 names a class that it belongs to.
//! Strict readers want every standard table, block and dictionary, even those that are empty.
//!
//! It is written by hand because the `dxf` crate holds every entity in memory, and stamps each file
//! with the time.

use std::io::{self, Write};

use super::dxf_colours::{FOREGROUND_COLOUR, colour_indices};
use crate::drawing::{DOT_LENGTH, Drawing, Page};
use crate::geometry::Path;
use crate::monitor::Monitor;
use crate::text::plain_ascii;

/// A polyline stays within this many millimetres of its curve.
const FLATNESS: f64 = 0.005;
const MAX_LAYER_NAME_LENGTH: usize = 200;

// Every object needs a unique handle. The tables count from 1, the three dictionaries are C, D
// and E, and the standard records follow.
const PLOT_STYLE_HANDLE: usize = 0xF;
const LINE_TYPES: [(usize, &str); 3] = [(0x10, "ByBlock"), (0x11, "ByLayer"), (0x12, "Continuous")];
const DEFAULT_LAYER_HANDLE: usize = 0x13;
const TEXT_STYLE_HANDLE: usize = 0x14;
const APPLICATION_HANDLE: usize = 0x15;
const MODEL_SPACE_HANDLE: usize = 0x16;
const PAPER_SPACE_HANDLE: usize = 0x17;
const BLOCKS: [(usize, &str); 2] = [
    (MODEL_SPACE_HANDLE, "*Model_Space"),
    (PAPER_SPACE_HANDLE, "*Paper_Space"),
];
/// The pens' layers take the handles from here on, and the polylines follow them.
const FIRST_LAYER_HANDLE: usize = 0x100;

pub(super) fn write(
    drawing: &Drawing,
    out: &mut impl Write,
    monitor: &Monitor<'_>,
) -> io::Result<()> {
    let layer_names = unique_layer_names(drawing);
    let path_count: usize = drawing
        .layers
        .iter()
        .map(|layer| layer.outlines().count())
        .sum();
    let first_path_handle = FIRST_LAYER_HANDLE + layer_names.len();

    write_header(drawing.page, first_path_handle + path_count, out)?;
    write_classes(out)?;
    write_tables(&layer_names, &colour_indices(drawing, monitor), out)?;
    write_blocks(out)?;

    write_tags(out, "0=SECTION|2=ENTITIES")?;
    let mut handle = first_path_handle;
    for (layer, name) in drawing.layers.iter().zip(&layer_names) {
        for path in layer.outlines() {
            write_polyline(path, handle, name, drawing.page.height(), out)?;
            handle += 1;
        }
    }
    write_tags(out, "0=ENDSEC")?;

    write_dictionaries(out)?;
    write_tags(out, "0=EOF")
}

/// Writes tags that are given as `code=value`, with bars between them.
fn write_tags(out: &mut impl Write, tags: &str) -> io::Result<()> {
    for tag in tags.split('|') {
        if let Some((code, value)) = tag.split_once('=') {
            writeln!(out, "{code:>3}\n{value}")?;
        }
    }
    Ok(())
}

/// DXF compares layer names in any letter case, so a name that repeats gets its index added.
fn unique_layer_names(drawing: &Drawing) -> Vec<String> {
    let mut names: Vec<String> = Vec::new();
    for (index, layer) in drawing.layers.iter().enumerate() {
        let mut name = plain_ascii(&layer.label(), MAX_LAYER_NAME_LENGTH);
        if names.iter().any(|other| other.eq_ignore_ascii_case(&name)) {
            name = format!("{name}_{index}");
        }
        names.push(name);
    }
    names
}

fn write_header(page: Page, next_free_handle: usize, out: &mut impl Write) -> io::Result<()> {
    let width = page.width();
    let height = page.height();
    write_tags(out, "0=SECTION|2=HEADER|9=$ACADVER|1=AC1015")?;
    write_tags(out, &format!("9=$HANDSEED|5={next_free_handle:X}"))?;
    // These two say that the unit is the millimetre, and that the drawing is metric.
    write_tags(out, "9=$INSUNITS|70=4|9=$MEASUREMENT|70=1")?;
    write_tags(out, "9=$LIMMIN|10=0|20=0")?;
    write_tags(out, &format!("9=$LIMMAX|10={width}|20={height}"))?;
    write_tags(out, "0=ENDSEC")
}

/// Declares the two classes that the plot style needs.
fn write_classes(out: &mut impl Write) -> io::Result<()> {
    write_tags(out, "0=SECTION|2=CLASSES")?;
    for (record, class) in [
        ("ACDBDICTIONARYWDFLT", "AcDbDictionaryWithDefault"),
        ("ACDBPLACEHOLDER", "AcDbPlaceHolder"),
    ] {
        write_tags(out, &format!("0=CLASS|1={record}|2={class}"))?;
        write_tags(out, "3=ObjectDBX Classes|90=0|280=0|281=0")?;
    }
    write_tags(out, "0=ENDSEC")
}

struct SymbolTable {
    name: &'static str,
    /// The records' class is `AcDb`, then this word, then `TableRecord`.
    record_class: &'static str,
    records: Vec<SymbolRecord>,
}

struct SymbolRecord {
    handle: usize,
    tags: String,
}

impl SymbolRecord {
    fn new(handle: usize, tags: impl Into<String>) -> Self {
        Self {
            handle,
            tags: tags.into(),
        }
    }

    /// Group 370 gives the default line weight. Group 390 names the plot style, without which
    /// AutoCAD refuses the whole file.
    fn layer(handle: usize, name: &str, colour: usize) -> Self {
        let style = format!("6=Continuous|370=-3|390={PLOT_STYLE_HANDLE:X}");
        Self::new(handle, format!("2={name}|70=0|62={colour}|{style}"))
    }

    fn solid_line_type(handle: usize, name: &str) -> Self {
        Self::new(handle, format!("2={name}|70=0|3=|72=65|73=0|40=0"))
    }
}

impl SymbolTable {
    fn new(name: &'static str, record_class: &'static str, records: Vec<SymbolRecord>) -> Self {
        Self {
            name,
            record_class,
            records,
        }
    }

    fn write(&self, table_handle: usize, out: &mut impl Write) -> io::Result<()> {
        let name = self.name;
        let class = self.record_class;
        let count = self.records.len();
        write_tags(out, &format!("0=TABLE|2={name}|5={table_handle:X}|330=0"))?;
        write_tags(out, &format!("100=AcDbSymbolTable|70={count}"))?;
        if name == "DIMSTYLE" {
            write_tags(out, "100=AcDbDimStyleTable")?;
        }
        for SymbolRecord { handle, tags } in &self.records {
            write_tags(out, &format!("0={name}|5={handle:X}|330={table_handle:X}"))?;
            write_tags(out, "100=AcDbSymbolTableRecord")?;
            write_tags(out, &format!("100=AcDb{class}TableRecord"))?;
            write_tags(out, tags)?;
        }
        write_tags(out, "0=ENDTAB")
    }
}

fn write_tables(layer_names: &[String], colours: &[usize], out: &mut impl Write) -> io::Result<()> {
    let mut layers = vec![SymbolRecord::layer(
        DEFAULT_LAYER_HANDLE,
        "0",
        FOREGROUND_COLOUR,
    )];
    for (index, (name, &colour)) in layer_names.iter().zip(colours).enumerate() {
        layers.push(SymbolRecord::layer(
            FIRST_LAYER_HANDLE + index,
            name,
            colour,
        ));
    }
    let line_types = LINE_TYPES.map(|(handle, name)| SymbolRecord::solid_line_type(handle, name));
    let text_style = SymbolRecord::new(
        TEXT_STYLE_HANDLE,
        "2=Standard|70=0|40=0|41=1|50=0|71=0|42=2.5|3=txt|4=",
    );
    let application = SymbolRecord::new(APPLICATION_HANDLE, "2=ACAD|70=0");
    let blocks = BLOCKS.map(|(handle, name)| SymbolRecord::new(handle, format!("2={name}")));
    let tables = [
        SymbolTable::new("VPORT", "Viewport", Vec::new()),
        SymbolTable::new("LTYPE", "Linetype", line_types.into()),
        SymbolTable::new("LAYER", "Layer", layers),
        SymbolTable::new("STYLE", "TextStyle", vec![text_style]),
        SymbolTable::new("VIEW", "View", Vec::new()),
        SymbolTable::new("UCS", "UCS", Vec::new()),
        SymbolTable::new("APPID", "RegApp", vec![application]),
        SymbolTable::new("DIMSTYLE", "DimStyle", Vec::new()),
        SymbolTable::new("BLOCK_RECORD", "Block", blocks.into()),
    ];

    write_tags(out, "0=SECTION|2=TABLES")?;
    for (handle, table) in (1..).zip(&tables) {
        table.write(handle, out)?;
    }
    write_tags(out, "0=ENDSEC")
}

fn write_blocks(out: &mut impl Write) -> io::Result<()> {
    write_tags(out, "0=SECTION|2=BLOCKS")?;
    for (owner, name) in BLOCKS {
        // A block's two markers need handles too, and these ones are free.
        let begin_handle = owner + 0x10;
        let end_handle = owner + 0x20;
        let entity = format!("330={owner:X}|100=AcDbEntity|8=0");
        write_tags(out, &format!("0=BLOCK|5={begin_handle:X}|{entity}"))?;
        write_tags(out, &format!("100=AcDbBlockBegin|2={name}|70=0"))?;
        write_tags(out, &format!("10=0|20=0|30=0|3={name}|1="))?;
        write_tags(out, &format!("0=ENDBLK|5={end_handle:X}|{entity}"))?;
        write_tags(out, "100=AcDbBlockEnd")?;
    }
    write_tags(out, "0=ENDSEC")
}

fn write_polyline(
    path: &Path,
    handle: usize,
    layer_name: &str,
    page_height: f64,
    out: &mut impl Write,
) -> io::Result<()> {
    let mut points = path.flatten(FLATNESS).0;
    // A closed polyline has a flag in place of its repeated first point.
    if path.is_closed() {
        points.pop();
    }
    if path.is_dot() {
        points.push(path.start() + (DOT_LENGTH, 0.0));
    }
    let count = points.len();
    let closed_flag = u8::from(path.is_closed());
    let tags = format!(
        "0=LWPOLYLINE|5={handle:X}|330={MODEL_SPACE_HANDLE:X}|100=AcDbEntity|8={layer_name}|\
         100=AcDbPolyline|90={count}|70={closed_flag}"
    );
    write_tags(out, &tags)?;
    for point in &points {
        // Y points up in DXF.
        writeln!(
            out,
            " 10\n{:.4}\n 20\n{:.4}",
            point.x,
            page_height - point.y
        )?;
    }
    Ok(())
}

/// Writes the root dictionary, and the two that it must hold: an empty one of groups, and one of
/// plot styles, whose only style is a placeholder.
fn write_dictionaries(out: &mut impl Write) -> io::Result<()> {
    write_tags(out, "0=SECTION|2=OBJECTS")?;
    write_tags(out, "0=DICTIONARY|5=C|330=0|100=AcDbDictionary|281=1")?;
    write_tags(out, "3=ACAD_GROUP|350=D|3=ACAD_PLOTSTYLENAME|350=E")?;
    write_tags(out, "0=DICTIONARY|5=D|330=C|100=AcDbDictionary|281=1")?;

    let style = format!("{PLOT_STYLE_HANDLE:X}");
    write_tags(out, "0=ACDBDICTIONARYWDFLT|5=E|330=C|100=AcDbDictionary")?;
    write_tags(out, &format!("281=1|3=Normal|350={style}"))?;
    write_tags(out, &format!("100=AcDbDictionaryWithDefault|340={style}"))?;
    write_tags(out, &format!("0=ACDBPLACEHOLDER|5={style}"))?;
    write_tags(out, "102={ACAD_REACTORS|330=E|102=}|330=E")?;
    write_tags(out, "0=ENDSEC")
}
