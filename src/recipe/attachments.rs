//! Files that come with a recipe in memory, as those that are dropped on the studio do.

use std::sync::Arc;

/// A recipe may name these files even if it may name none on the disk.
#[derive(Debug, Clone, Default)]
pub(crate) struct Attachments(Vec<(String, Arc<[u8]>)>);

impl Attachments {
    pub fn add(&mut self, name: &str, bytes: &[u8]) {
        self.0.push((name.into(), bytes.into()));
    }

    /// A browser does not tell a file's folder, so only the last part of a path counts.
    pub fn read(&self, path: &str) -> Option<Vec<u8>> {
        let wanted = path.rsplit(['/', '\\']).next()?;
        let (_, bytes) = self.0.iter().find(|(name, _)| name == wanted)?;
        Some(bytes.to_vec())
    }
}
