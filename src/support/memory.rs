//! This file allocates memory without aborting the host process when there is none.

use crate::error::{Result, error};

/// Returns an empty vector with room for `count` items.
pub(crate) fn with_capacity<T>(count: usize) -> Result<Vec<T>> {
    let mut items = Vec::new();
    reserve(&mut items, count)?;
    Ok(items)
}

/// Makes room for `more` items.
pub(crate) fn reserve<T>(items: &mut Vec<T>, more: usize) -> Result<()> {
    items.try_reserve(more).map_err(|_| {
        let bytes = items.len().saturating_add(more).saturating_mul(size_of::<T>());
        error!(Memory, "out of memory: could not allocate {} MiB", bytes.div_ceil(1 << 20))
    })
}

/// Adds one item to a vector whose final size the input decides.
#[inline]
pub(crate) fn push<T>(items: &mut Vec<T>, item: T) -> Result<()> {
    if items.len() == items.capacity() {
        reserve(items, 1)?;
    }
    items.push(item);
    Ok(())
}

/// Moves `more` onto the end of `items`.
pub(crate) fn append<T>(items: &mut Vec<T>, more: Vec<T>) -> Result<()> {
    reserve(items, more.len()).map(|()| items.extend(more))
}

/// Collects a sequence of known length.
pub(crate) fn collect<T>(items: impl ExactSizeIterator<Item = T>) -> Result<Vec<T>> {
    let mut all = with_capacity(items.len())?;
    all.extend(items);
    Ok(all)
}

/// Fails unless `bytes` could be allocated now.
///
/// Call this before work that makes many small allocations, or that allocates inside a library, where a failure could
/// not be caught. The block is never touched, so it costs no real memory.
pub(crate) fn headroom(bytes: usize) -> Result<()> {
    if bytes >= 1 << 20 {
        std::hint::black_box(with_capacity::<u8>(bytes)?);
    }
    Ok(())
}
