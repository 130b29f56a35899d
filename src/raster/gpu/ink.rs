//! Ink, tessellated by lyon and added up by blending.

use std::ops::Range;

use kurbo::{Affine, Point, Rect};
use lyon_tessellation::math::point;
use lyon_tessellation::{
    BuffersBuilder, LineCap, LineJoin, StrokeOptions, StrokeTessellator, StrokeVertex,
    VertexBuffers,
};
use wgpu::{BufferUsages, TextureFormat};

use super::{Fault, Gpu};
use crate::raster::PixelGrid;
use crate::raster::ink::Trail;

/// The side of a tile, which every adapter allows.
const TILE: usize = 2048;
/// Indices in one draw.
const BATCH: usize = 3 << 18;
/// The half float 2048, at which adding 1 no longer counts. Not every adapter can blend wider floats.
const FULL: u16 = 0x6800;
const SHADER: &str = "@vertex fn place(@location(0) at: vec2f) -> @builtin(position) vec4f { return vec4f(at, 0, 1); }
    @fragment fn ink() -> @location(0) vec4f { return vec4f(1); }";

type Triangles = VertexBuffers<[f32; 2], u32>;

/// A whole number from its half float.
fn whole(bits: u16) -> u32 {
    if bits == 0 {
        0
    } else {
        u32::from(bits & 0x3FF | 0x400) >> (25 - (bits >> 10))
    }
}

/// Adds a trail's triangles, in the coordinates that run from -1 to 1 over `view`.
fn tessellate(trail: &Trail, view: Rect, triangles: &mut Triangles) -> Result<(), Fault> {
    let options = StrokeOptions::tolerance((trail.radius / 100.0) as f32)
        .with_line_width(2.0 * trail.radius as f32);
    let options = options
        .with_line_cap(LineCap::Round)
        .with_line_join(LineJoin::Round);
    let (across, down) = ((2.0 / view.width()) as f32, (-2.0 / view.height()) as f32);
    let mut out = BuffersBuilder::new(triangles, |vertex: StrokeVertex<'_, '_>| {
        [vertex.position().x * across, vertex.position().y * down]
    });
    let near = |p: &Point| {
        point(
            (p.x - view.center().x) as f32,
            (p.y - view.center().y) as f32,
        )
    };
    let points: Vec<_> = trail.points[usize::from(trail.is_loop)..]
        .iter()
        .map(near)
        .collect();
    // lyon draws a dot only for a path that has a segment.
    let points = if points.len() == 1 {
        vec![points[0]; 2]
    } else {
        points
    };
    let polygon = lyon_tessellation::path::Polygon {
        points: &points[..],
        closed: trail.is_loop,
    };
    Ok(StrokeTessellator::new().tessellate_polygon(polygon, &options, &mut out)?)
}

impl Gpu {
    pub fn passes(
        &self,
        trails: &[&Trail],
        grid: &PixelGrid,
        rows: Range<usize>,
    ) -> Result<Vec<u32>, Fault> {
        let (pipeline, mut passes) = (self.ink_pipeline(), vec![0; rows.len() * grid.width]);
        let to_page: Affine = grid.page_to_pixels(rows.start).inverse();
        for (top, left) in (0..rows.len())
            .step_by(TILE)
            .flat_map(|top| (0..grid.width).step_by(TILE).map(move |left| (top, left)))
        {
            // A row that is copied takes a multiple of 256 bytes.
            let (shown, height) = (TILE.min(grid.width - left), TILE.min(rows.len() - top));
            let width = shown.next_multiple_of(128);
            let view = to_page.transform_rect_bbox(Rect::from_origin_size(
                (left as f64, top as f64),
                (width as f64, height as f64),
            ));
            let mut near = trails
                .iter()
                .filter(|trail| trail.bounds.overlaps(view))
                .peekable();
            while near.peek().is_some() {
                let mut triangles = Triangles::new();
                while let Some(trail) = near.next_if(|_| triangles.indices.len() < BATCH) {
                    tessellate(trail, view, &mut triangles)?;
                }
                let mut waiting: Vec<&[u32]> = triangles.indices.chunks(BATCH).collect();
                while let Some(indices) = waiting.pop() {
                    let corners: Vec<[f32; 2]> = indices
                        .iter()
                        .map(|&i| triangles.vertices[i as usize])
                        .collect();
                    let counts = self.blend(&pipeline, &corners, [width, height])?;
                    if counts.iter().any(|&count| count >= FULL) {
                        waiting.extend(indices.chunks(indices.len().div_ceil(6) * 3));
                        continue;
                    }
                    for (row, counts) in (top..).zip(counts.chunks(width)) {
                        passes[row * grid.width + left..][..shown]
                            .iter_mut()
                            .zip(counts)
                            .for_each(|(all, &own)| *all += whole(own));
                    }
                }
            }
        }
        Ok(passes)
    }

    fn ink_pipeline(&self) -> wgpu::RenderPipeline {
        let (module, attributes) = (
            &self.shader(SHADER),
            &wgpu::vertex_attr_array![0 => Float32x2],
        );
        let add = wgpu::BlendComponent {
            src_factor: wgpu::BlendFactor::One,
            dst_factor: wgpu::BlendFactor::One,
            ..Default::default()
        };
        let blend = Some(wgpu::BlendState {
            color: add,
            alpha: add,
        });
        let targets = &[Some(wgpu::ColorTargetState {
            blend,
            ..TextureFormat::R16Float.into()
        })];
        let buffers = &[Some(wgpu::VertexBufferLayout {
            array_stride: 8,
            step_mode: wgpu::VertexStepMode::Vertex,
            attributes,
        })];
        self.device
            .create_render_pipeline(&wgpu::RenderPipelineDescriptor {
                label: None,
                layout: None,
                vertex: wgpu::VertexState {
                    module,
                    entry_point: None,
                    compilation_options: Default::default(),
                    buffers,
                },
                fragment: Some(wgpu::FragmentState {
                    module,
                    entry_point: None,
                    compilation_options: Default::default(),
                    targets,
                }),
                primitive: Default::default(),
                depth_stencil: None,
                multisample: Default::default(),
                multiview_mask: None,
                cache: None,
            })
    }

    /// How many of the triangles cover each pixel, as half floats.
    fn blend(
        &self,
        pipeline: &wgpu::RenderPipeline,
        corners: &[[f32; 2]],
        [width, height]: [usize; 2],
    ) -> Result<Vec<u16>, Fault> {
        let size = wgpu::Extent3d {
            width: width as u32,
            height: height as u32,
            depth_or_array_layers: 1,
        };
        let texture = self.device.create_texture(&wgpu::TextureDescriptor {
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
        let (view, vertices) = (
            &texture.create_view(&Default::default()),
            self.upload(corners, BufferUsages::VERTEX),
        );
        self.fetch(width * height, |encoder, buffer| {
            let target = wgpu::RenderPassColorAttachment {
                view,
                depth_slice: None,
                resolve_target: None,
                ops: Default::default(),
            };
            let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
                color_attachments: &[Some(target)],
                ..Default::default()
            });
            pass.set_pipeline(pipeline);
            pass.set_vertex_buffer(0, vertices.slice(..));
            pass.draw(0..corners.len() as u32, 0..1);
            drop(pass);
            let layout = wgpu::TexelCopyBufferLayout {
                bytes_per_row: Some(2 * width as u32),
                ..Default::default()
            };
            encoder.copy_texture_to_buffer(
                texture.as_image_copy(),
                wgpu::TexelCopyBufferInfo { buffer, layout },
                size,
            );
        })
    }
}
