//! The GPU, through wgpu. Every job keeps within the least limits that an adapter has, in dispatches that are short.

mod ink;
pub(crate) mod pixel_orbits;

use std::sync::{Arc, OnceLock, mpsc};

use wgpu::util::DeviceExt;
use wgpu::{Buffer, BufferUsages, CommandEncoder};

/// Invocations in a workgroup, as every shader declares.
pub(crate) const GROUP: usize = 64;
/// The work of one dispatch: some tens of milliseconds on a weak GPU, where a desktop's watchdog allows two seconds.
pub(crate) const DISPATCH: usize = 1 << 31;
/// The turns of a shader's loop in one dispatch. Mesa's software device ends a loop after 65,535.
pub(crate) const MAX_TURNS: usize = 512;

/// Why the GPU could not do a job.
#[derive(Debug)]
pub(crate) struct Fault(pub String);

impl<E: std::error::Error> From<E> for Fault {
    fn from(error: E) -> Self {
        Self(error.to_string())
    }
}

pub(crate) struct Gpu {
    device: wgpu::Device,
    queue: wgpu::Queue,
    /// The first error that the device reported.
    error: Arc<OnceLock<String>>,
}

/// Drivers write to standard error as they load.
#[cfg(unix)]
pub(crate) fn quietly<T>(job: impl FnOnce() -> T) -> T {
    use std::os::fd::AsFd;
    static ONE_AT_A_TIME: std::sync::Mutex<()> = std::sync::Mutex::new(());
    let _turn = ONE_AT_A_TIME.lock();
    let own = std::io::stderr().as_fd().try_clone_to_owned().ok();
    let nowhere = std::fs::File::options().write(true).open("/dev/null").ok();
    let own =
        own.filter(|_| nowhere.is_some_and(|nowhere| rustix::stdio::dup2_stderr(nowhere).is_ok()));
    let result = job();
    own.into_iter()
        .for_each(|own| _ = rustix::stdio::dup2_stderr(own));
    result
}

#[cfg(not(unix))]
pub(crate) fn quietly<T>(job: impl FnOnce() -> T) -> T {
    job()
}

/// Eight whole numbers and twelve real ones, which each shader names for itself.
pub(crate) fn settings(whole: &[usize], real: &[f64]) -> [u32; 20] {
    let mut words = [0; 20];
    words
        .iter_mut()
        .zip(whole)
        .for_each(|(word, &value)| *word = value as u32);
    words[8..]
        .iter_mut()
        .zip(real)
        .for_each(|(word, &value)| *word = (value as f32).to_bits());
    words
}

/// A compute shader with its buffers. Binding 0 is its settings.
pub(crate) struct Kernel<'a> {
    gpu: &'a Gpu,
    pipeline: wgpu::ComputePipeline,
    settings: Buffer,
    bindings: wgpu::BindGroup,
}

impl Gpu {
    /// None if there is no adapter, or only one in software and that is not wanted.
    pub fn open(software_too: bool) -> Result<Option<Self>, Fault> {
        quietly(|| {
            let mut wanted = wgpu::InstanceDescriptor::new_without_display_handle();
            wanted.flags = wgpu::InstanceFlags::empty();
            let options = wgpu::RequestAdapterOptions {
                power_preference: wgpu::PowerPreference::HighPerformance,
                ..Default::default()
            };
            let adapter =
                pollster::block_on(wgpu::Instance::new(wanted).request_adapter(&options)).ok();
            let Some(adapter) = adapter
                .filter(|it| software_too || it.get_info().device_type != wgpu::DeviceType::Cpu)
            else {
                return Ok(None);
            };
            let wanted = wgpu::DeviceDescriptor {
                required_limits: wgpu::Limits::downlevel_defaults(),
                ..Default::default()
            };
            let (device, queue) = pollster::block_on(adapter.request_device(&wanted))?;
            let error = Arc::new(OnceLock::new());
            let (caught, lost) = (error.clone(), error.clone());
            device.on_uncaptured_error(Arc::new(move |error: wgpu::Error| {
                _ = caught.set(error.to_string())
            }));
            device.set_device_lost_callback(move |_, cause| {
                _ = lost.set(format!("the device was lost: {cause}"))
            });
            Ok(Some(Self {
                device,
                queue,
                error,
            }))
        })
    }

    pub fn check(&self) -> Result<(), Fault> {
        self.error.get().map_or(Ok(()), |error| {
            Err(Fault(
                error
                    .split_whitespace()
                    .take(60)
                    .collect::<Vec<_>>()
                    .join(" "),
            ))
        })
    }

    pub fn buffer(&self, bytes: usize, usage: BufferUsages) -> Buffer {
        self.device.create_buffer(&wgpu::BufferDescriptor {
            label: None,
            size: bytes as u64,
            usage,
            mapped_at_creation: false,
        })
    }

    /// Words that start as 0.
    pub fn storage(&self, words: usize) -> Buffer {
        self.buffer(
            4 * words,
            BufferUsages::STORAGE | BufferUsages::COPY_SRC | BufferUsages::COPY_DST,
        )
    }

    pub fn upload(&self, contents: &[impl bytemuck::Pod], usage: BufferUsages) -> Buffer {
        self.device
            .create_buffer_init(&wgpu::util::BufferInitDescriptor {
                label: None,
                contents: bytemuck::cast_slice(contents),
                usage,
            })
    }

    pub fn shader(&self, source: &str) -> wgpu::ShaderModule {
        self.device
            .create_shader_module(wgpu::ShaderModuleDescriptor {
                label: None,
                source: wgpu::ShaderSource::Wgsl(source.into()),
            })
    }

    /// Records some commands, and waits until they are done.
    pub fn submit(&self, record: impl FnOnce(&mut CommandEncoder)) -> Result<(), Fault> {
        let mut encoder = self.device.create_command_encoder(&Default::default());
        record(&mut encoder);
        self.queue.submit([encoder.finish()]);
        self.device.poll(wgpu::PollType::wait_indefinitely())?;
        self.check()
    }

    /// What some commands copy into a buffer.
    pub fn fetch<T: bytemuck::Pod>(
        &self,
        count: usize,
        copy: impl FnOnce(&mut CommandEncoder, &Buffer),
    ) -> Result<Vec<T>, Fault> {
        let staging = self.buffer(
            count * size_of::<T>(),
            BufferUsages::MAP_READ | BufferUsages::COPY_DST,
        );
        self.submit(|encoder| copy(encoder, &staging))?;
        let (sender, receiver) = mpsc::channel();
        staging.map_async(wgpu::MapMode::Read, .., move |outcome| {
            _ = sender.send(outcome)
        });
        self.device.poll(wgpu::PollType::wait_indefinitely())?;
        receiver.recv()??;
        Ok(bytemuck::cast_slice(&staging.get_mapped_range(..)?).to_vec())
    }

    /// The first words of a buffer, which is then cleared.
    pub fn take(&self, buffer: &Buffer, words: usize) -> Result<Vec<u32>, Fault> {
        self.fetch(words, |encoder, staging| {
            encoder.copy_buffer_to_buffer(buffer, 0, staging, 0, 4 * words as u64);
            encoder.clear_buffer(buffer, 0, None);
        })
    }

    pub fn kernel(&self, source: &str, buffers: &[&Buffer]) -> Result<Kernel<'_>, Fault> {
        let pipeline = self
            .device
            .create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
                label: None,
                layout: None,
                module: &self.shader(source),
                entry_point: None,
                compilation_options: Default::default(),
                cache: None,
            });
        self.check()?;
        let settings = self.buffer(80, BufferUsages::UNIFORM | BufferUsages::COPY_DST);
        let all = (0..).zip([&settings].into_iter().chain(buffers.iter().copied()));
        let entries: Vec<_> = all
            .map(|(binding, it)| wgpu::BindGroupEntry {
                binding,
                resource: it.as_entire_binding(),
            })
            .collect();
        let layout = pipeline.get_bind_group_layout(0);
        let bindings = self.device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout: &layout,
            entries: &entries,
        });
        self.check().map(|()| Kernel {
            gpu: self,
            pipeline,
            settings,
            bindings,
        })
    }
}

impl Kernel<'_> {
    pub fn run(&self, invocations: usize, settings: [u32; 20]) -> Result<(), Fault> {
        self.gpu
            .queue
            .write_buffer(&self.settings, 0, bytemuck::cast_slice(&settings));
        self.gpu.submit(|encoder| {
            let mut pass = encoder.begin_compute_pass(&Default::default());
            pass.set_pipeline(&self.pipeline);
            pass.set_bind_group(0, &self.bindings, &[]);
            pass.dispatch_workgroups(invocations.div_ceil(GROUP) as u32, 1, 1);
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formula::{Formula, Graph, Tape};

    #[test]
    #[ignore = "needs a GPU device"]
    fn every_function_agrees_with_the_scalar_tape() {
        const MAIN: &str = "@group(0) @binding(0) var<uniform> count: vec4u; @group(0) @binding(1) var<storage, read_write> out: array<f32>;
            @compute @workgroup_size(64) fn main(@builtin(global_invocation_id) id: vec3u) {
                out[id.x] = formula(vec4f(f32(id.x % count.x) / 4 - 2, f32(id.x / count.x) / 4 - 2, 0, 0)).x; }";
        let gpu = Gpu::open(true).unwrap().unwrap();
        for text in "sin(40*x) cos(40*x) tan(x) asin(x/2) acos(x/2) atan(5*x) atan2(y,x) sinh(x)*cosh(y)-tanh(x) exp(x)/ln(y+4) \
                     sqrt(x+2)*sgn(y) floor(x)+ceil(y)*round(x) min(x,y)-max(-x,1) x^y min(x,1e300)"
            .split(' ')
        {
            let mut graph = Graph::default();
            let scope = [("x", graph.input(0)), ("y", graph.input(1))];
            let (output, out) = (Formula::parse(text).unwrap().lower(&mut graph, &scope).unwrap(), gpu.storage(256));
            gpu.kernel(&(graph.to_wgsl(&[output]) + MAIN), &[&out]).unwrap().run(256, settings(&[16], &[])).unwrap();
            let mut tape = Tape::compile(&graph, [output]);
            for (i, bits) in (0..).zip(gpu.take(&out, 256).unwrap()) {
                let (found, [exact]) = (f64::from(f32::from_bits(bits)), tape.run([i % 16, i / 16].map(|it| f64::from(it) / 4.0 - 2.0)));
                assert!((found - exact).abs() < 2e-5 * exact.abs().max(1.0) || !(exact.is_finite() || found.is_finite()), "{text} at {i}");
            }
        }
    }
}
