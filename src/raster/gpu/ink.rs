//! Counts on the GPU how many times the pen passes over each pixel.
//!
//! lyon turns each stroke into triangles, which are drawn with additive blending, so a pixel ends
//! up holding the number of triangles that cover it. Not every adapter can blend wider floats than
//! half floats, and those count exactly only up to 2048. If any pixel gets that far, the batch is
//! drawn again in halves. The counts of the batches are added up on the CPU.

use std::ops::Range;

use kurbo::{Point, Rect};
use lyon_tessellation::{
    BuffersBuilder, LineCap, LineJoin, StrokeOptions, StrokeTessellator, StrokeVertex,
    VertexBuffers,
};
use wgpu::{BufferUsages, TextureFormat};

use super::device::{Gpu, GpuError};
use crate::raster::grid::PixelGrid;
use crate::raster::pen_stroke::PenStroke;

/// Every adapter allows a texture with this side.
const TILE_SIDE: usize = 2048;
/// A row that is copied from a texture must take a multiple of 256 bytes, and a pixel takes two.
const TEXTURE_WIDTH_MULTIPLE: usize = 128;
const MAX_INDICES_PER_DRAW: usize = 3 << 18;
/// These are the bits of the half float 2048, to which adding 1 makes no difference.
const SATURATED_COUNT: u16 = 0x6800;
const SHADER: &str = "
    @vertex
    fn vertex_main(@location(0) at: vec2f) -> @builtin(position) vec4f {
        return vec4f(at, 0, 1);
    }

    @fragment
    fn fragment_main() -> @location(0) vec4f {
        return vec4f(1);
    }";

type Triangles = VertexBuffers<[f32; 2], u32>;

/// A rectangle of a strip's pixels that fits in one texture.
struct TextureTile {
    left: usize,
    top: usize,
    /// How many columns belong to the picture. The texture may be wider.
    columns: usize,
    texture_width: usize,
    height: usize,
}

impl TextureTile {
    fn pixel_rect(&self) -> Rect {
        let origin = (self.left as f64, self.top as f64);
        Rect::from_origin_size(origin, (self.texture_width as f64, self.height as f64))
    }

    /// Adds the texture's half floats to the passes of a strip that is `strip_width` pixels wide.
    fn add_counts(&self, counts: &[u16], passes: &mut [u32], strip_width: usize) {
        for (row, row_counts) in (self.top..).zip(counts.chunks(self.texture_width)) {
            let totals = &mut passes[row * strip_width + self.left..][..self.columns];
            for (total, &count) in totals.iter_mut().zip(row_counts) {
                *total += half_float_to_integer(count);
            }
        }
    }
}

/// Returns the number of passes over each pixel of some rows.
pub(in crate::raster) fn count_passes(
    gpu: &Gpu,
    strokes: &[PenStroke],
    grid: &PixelGrid,
    rows: Range<usize>,
) -> Result<Vec<u32>, GpuError> {
    let pipeline = additive_pipeline(gpu);
    let pixels_to_page = grid.page_to_pixels(rows.start).inverse();
    let mut passes = vec![0; rows.len() * grid.width];
    for tile in tiles(grid.width, rows.len()) {
        let view = pixels_to_page.transform_rect_bbox(tile.pixel_rect());
        let mut visible = strokes
            .iter()
            .filter(|stroke| stroke.bounds.overlaps(view))
            .peekable();
        while visible.peek().is_some() {
            let mut triangles = Triangles::new();
            while triangles.indices.len() < MAX_INDICES_PER_DRAW
                && let Some(stroke) = visible.next()
            {
                tessellate(stroke, view, &mut triangles)?;
            }
            draw_in_batches(gpu, &pipeline, &triangles, &tile, |counts| {
                tile.add_counts(counts, &mut passes, grid.width);
            })?;
        }
    }
    Ok(passes)
}

fn tiles(width: usize, height: usize) -> Vec<TextureTile> {
    let mut tiles = Vec::new();
    for top in (0..height).step_by(TILE_SIDE) {
        for left in (0..width).step_by(TILE_SIDE) {
            let columns = TILE_SIDE.min(width - left);
            tiles.push(TextureTile {
                left,
                top,
                columns,
                texture_width: columns.next_multiple_of(TEXTURE_WIDTH_MULTIPLE),
                height: TILE_SIDE.min(height - top),
            });
        }
    }
    tiles
}

/// Draws the triangles in batches that saturate no pixel, and hands on the counts of each batch.
fn draw_in_batches(
    gpu: &Gpu,
    pipeline: &wgpu::RenderPipeline,
    triangles: &Triangles,
    tile: &TextureTile,
    mut add_counts: impl FnMut(&[u16]),
) -> Result<(), GpuError> {
    let mut batches: Vec<&[u32]> = triangles.indices.chunks(MAX_INDICES_PER_DRAW).collect();
    while let Some(indices) = batches.pop() {
        let vertices: Vec<[f32; 2]> = indices
            .iter()
            .map(|&index| triangles.vertices[index as usize])
            .collect();
        let counts = draw_triangles(gpu, pipeline, &vertices, tile)?;
        if counts.iter().any(|&count| count >= SATURATED_COUNT) {
            let triangles_in_half = (indices.len() / 3).div_ceil(2);
            batches.extend(indices.chunks(3 * triangles_in_half));
        } else {
            add_counts(&counts);
        }
    }
    Ok(())
}

/// Decodes a half float that holds a whole number below 2048.
fn half_float_to_integer(bits: u16) -> u32 {
    const MANTISSA_BITS: u16 = 10;
    const EXPONENT_BIAS: u16 = 15;
    const IMPLICIT_ONE: u16 = 1 << MANTISSA_BITS;
    if bits == 0 {
        return 0;
    }
    let significand = (bits % IMPLICIT_ONE) | IMPLICIT_ONE;
    let exponent = bits >> MANTISSA_BITS;
    u32::from(significand) >> (EXPONENT_BIAS + MANTISSA_BITS - exponent)
}

/// Adds a stroke's triangles, in clip coordinates, which run from -1 to 1 over `view`.
fn tessellate(stroke: &PenStroke, view: Rect, triangles: &mut Triangles) -> Result<(), GpuError> {
    // Points are measured from the middle of the view, where `f32` is most precise.
    let centre = view.center();
    let centred = |point: &Point| {
        lyon_tessellation::math::point((point.x - centre.x) as f32, (point.y - centre.y) as f32)
    };
    // A loop's first point repeats its last, and lyon closes the polygon itself.
    let first = if stroke.is_loop { 1 } else { 0 };
    let mut points: Vec<_> = stroke.points[first..].iter().map(centred).collect();
    if points.len() == 1 {
        // lyon draws a dot only for a path that has a segment.
        points.push(points[0]);
    }
    let polygon = lyon_tessellation::path::Polygon {
        points: &points[..],
        closed: stroke.is_loop,
    };

    let options = StrokeOptions::tolerance((stroke.radius / 100.0) as f32)
        .with_line_width(2.0 * stroke.radius as f32)
        .with_line_cap(LineCap::Round)
        .with_line_join(LineJoin::Round);
    let x_scale = (2.0 / view.width()) as f32;
    let y_scale = (-2.0 / view.height()) as f32;
    let mut builder = BuffersBuilder::new(triangles, |vertex: StrokeVertex<'_, '_>| {
        [vertex.position().x * x_scale, vertex.position().y * y_scale]
    });
    StrokeTessellator::new().tessellate_polygon(polygon, &options, &mut builder)?;
    Ok(())
}

/// Makes a pipeline in which each triangle adds 1 to the pixels that it covers.
fn additive_pipeline(gpu: &Gpu) -> wgpu::RenderPipeline {
    let module = &gpu.compile_shader(SHADER);
    let add = wgpu::BlendComponent {
        src_factor: wgpu::BlendFactor::One,
        dst_factor: wgpu::BlendFactor::One,
        ..Default::default()
    };
    let target = wgpu::ColorTargetState {
        blend: Some(wgpu::BlendState {
            color: add,
            alpha: add,
        }),
        ..TextureFormat::R16Float.into()
    };
    let vertex_layout = wgpu::VertexBufferLayout {
        array_stride: size_of::<[f32; 2]>() as u64,
        step_mode: wgpu::VertexStepMode::Vertex,
        attributes: &wgpu::vertex_attr_array![0 => Float32x2],
    };
    let descriptor = wgpu::RenderPipelineDescriptor {
        label: None,
        layout: None,
        vertex: wgpu::VertexState {
            module,
            entry_point: None,
            compilation_options: Default::default(),
            buffers: &[Some(vertex_layout)],
        },
        fragment: Some(wgpu::FragmentState {
            module,
            entry_point: None,
            compilation_options: Default::default(),
            targets: &[Some(target)],
        }),
        primitive: Default::default(),
        depth_stencil: None,
        multisample: Default::default(),
        multiview_mask: None,
        cache: None,
    };
    gpu.device.create_render_pipeline(&descriptor)
}

/// Returns how many of the triangles cover each pixel of the tile's texture, as half floats.
fn draw_triangles(
    gpu: &Gpu,
    pipeline: &wgpu::RenderPipeline,
    vertices: &[[f32; 2]],
    tile: &TextureTile,
) -> Result<Vec<u16>, GpuError> {
    let size = wgpu::Extent3d {
        width: tile.texture_width as u32,
        height: tile.height as u32,
        depth_or_array_layers: 1,
    };
    let texture = gpu.device.create_texture(&wgpu::TextureDescriptor {
        label: None,
        size,
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format: TextureFormat::R16Float,
        usage: wgpu::TextureUsages::RENDER_ATTACHMENT | wgpu::TextureUsages::COPY_SRC,
        view_formats: &[],
        texture_binding_view_dimension: None,
    });
    let view = texture.create_view(&Default::default());
    let vertex_buffer = gpu.upload(vertices, BufferUsages::VERTEX);

    gpu.download(tile.texture_width * tile.height, |encoder, staging| {
        let attachment = wgpu::RenderPassColorAttachment {
            view: &view,
            depth_slice: None,
            resolve_target: None,
            ops: Default::default(),
        };
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(attachment)],
            ..Default::default()
        });
        pass.set_pipeline(pipeline);
        pass.set_vertex_buffer(0, vertex_buffer.slice(..));
        pass.draw(0..vertices.len() as u32, 0..1);
        drop(pass);

        let destination = wgpu::TexelCopyBufferInfo {
            buffer: staging,
            layout: wgpu::TexelCopyBufferLayout {
                bytes_per_row: Some((size_of::<u16>() * tile.texture_width) as u32),
                ..Default::default()
            },
        };
        encoder.copy_texture_to_buffer(texture.as_image_copy(), destination, size);
    })
}
