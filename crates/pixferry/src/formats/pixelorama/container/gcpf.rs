//! Godot's compressed file, which wraps most 0.x projects: small blocks, each a Zstandard frame.

use std::sync::{Mutex, PoisonError};

use crate::bytes::{Bytes, Put, Reader, zstd};
use crate::error::{Error, Result};
use crate::limits::Budget;
use crate::parallel;

pub const SIGNATURE: &[u8] = b"GCPF";
const ZSTANDARD: u32 = 2;
const BLOCK_LEN: usize = 4096;

/// Reading a few bytes costs a whole block, so blocks must stay small.
const LONGEST_BLOCK: u32 = 64 << 10;

/// A file's content, whether or not it is wrapped.
#[derive(Debug)]
pub enum Stream {
    Bare(Bytes),
    Wrapped(Blocks),
}

/// Blocks are unpacked only when a part of them is asked for.
#[derive(Debug)]
pub struct Blocks {
    file: Bytes,
    /// Where each block starts in `file`, and then where the last ends.
    bounds: Vec<usize>,
    block_len: usize,
    len: usize,
    /// The block that was last read in part. The next cel starts in it.
    partial: Mutex<Partial>,
}

#[derive(Debug, Default)]
struct Partial {
    index: Option<usize>,
    content: Vec<u8>,
}

impl Stream {
    pub fn open(file: Bytes) -> Result<Self> {
        if file.starts_with(SIGNATURE) {
            Blocks::open(file).map(Self::Wrapped)
        } else {
            Ok(Self::Bare(file))
        }
    }

    pub fn is_wrapped(&self) -> bool {
        matches!(self, Self::Wrapped(_))
    }

    pub fn len(&self) -> u64 {
        match self {
            Self::Bare(bytes) => bytes.len() as u64,
            Self::Wrapped(blocks) => blocks.len as u64,
        }
    }

    pub fn read_into(&self, offset: u64, out: &mut [u8]) -> Result<()> {
        let left = self.len().saturating_sub(offset);
        if offset > self.len() || out.len() as u64 > left {
            let expected = format!("{} bytes", out.len());
            return Err(Error::mismatch("data", expected, left).at_offset(offset));
        }
        match self {
            Self::Bare(bytes) => out.copy_from_slice(&bytes[offset as usize..][..out.len()]),
            Self::Wrapped(blocks) => blocks.read_into(offset as usize, out)?,
        }
        Ok(())
    }

    /// All from `offset` on.
    pub fn tail(&self, offset: u64, budget: &Budget) -> Result<Bytes> {
        let offset = offset.min(self.len());
        if let Self::Bare(bytes) = self {
            return Ok(bytes.slice(offset as usize..bytes.len()));
        }
        let mut tail = budget.vec(self.len() - offset)?;
        self.read_into(offset, &mut tail)?;
        Ok(tail.into())
    }

    /// The first line, without its end.
    pub fn first_line(&self, budget: &Budget) -> Result<Bytes> {
        const STEP: u64 = 1024;
        let mut line = Vec::new();
        while (line.len() as u64) < self.len() {
            let start = line.len();
            // Growing holds the old buffer and one of twice its size.
            budget.check_memory(3 * start as u64)?;
            line.zeros(STEP.min(self.len() - start as u64) as usize);
            self.read_into(start as u64, &mut line[start..])?;
            if let Some(end) = line[start..].iter().position(|&byte| byte == b'\n') {
                line.truncate(start + end);
                return Ok(line.into());
            }
        }
        Err(Error::mismatch("JSON", "the end of its line", "the end of the file")
            .at_offset(self.len()))
    }

    /// Unpacks every block, one at a time.
    pub fn verify(&self) -> Result<()> {
        let Self::Wrapped(blocks) = self else { return Ok(()) };
        let mut starts = (0..blocks.len).step_by(blocks.block_len);
        starts.try_for_each(|start| blocks.read_into(start, &mut [0]))
    }
}

impl Blocks {
    fn open(file: Bytes) -> Result<Self> {
        let mut reader = Reader::new(&file);
        reader.take(SIGNATURE.len() as u64, "signature")?;
        let method: u32 = reader.le("compression method")?;
        if method != ZSTANDARD {
            return Err(Error::mismatch("compression method", "2 (Zstandard)", method).at_offset(4));
        }
        let block_len: u32 = reader.le("block size")?;
        if !(1..=LONGEST_BLOCK).contains(&block_len) {
            let expected = format!("1 to {LONGEST_BLOCK}");
            return Err(Error::mismatch("block size", expected, block_len).at_offset(8));
        }
        let len: u32 = reader.le("unpacked length")?;
        // There is always one more block than whole ones, even if it is empty.
        let count = reader.count(u64::from(len / block_len) + 1, 4, "blocks")?;
        let mut sizes = reader.scope(4 * count as u64, "block sizes")?;
        let mut bounds = vec![reader.offset() as usize; count + 1];
        for end in &mut bounds[1..] {
            reader.take(sizes.le::<u32>("block size")?.into(), "compressed block")?;
            *end = reader.offset() as usize;
        }
        let (block_len, len) = (block_len as usize, len as usize);
        Ok(Self { file, bounds, block_len, len, partial: Mutex::default() })
    }

    fn read_into(&self, mut offset: usize, out: &mut [u8]) -> Result<()> {
        let mut done = 0;
        while done < out.len() {
            let (index, skipped) = (offset / self.block_len, offset % self.block_len);
            let len = (self.block_len - skipped).min(out.len() - done);
            if len < self.block_len {
                self.read_part(index, skipped, &mut out[done..][..len])?;
            } else if done >= len && self.packed(index) == self.packed(index - 1) {
                // Empty stretches of a cel are runs of equal blocks.
                out.copy_within(done - len..done, done);
            } else {
                self.unpack(index, &mut out[done..][..len])?;
            }
            (offset, done) = (offset + len, done + len);
        }
        Ok(())
    }

    fn read_part(&self, index: usize, skipped: usize, out: &mut [u8]) -> Result<()> {
        let mut partial = self.partial.lock().unwrap_or_else(PoisonError::into_inner);
        let len = self.block_len.min(self.len - index * self.block_len);
        let is_equal = |held| held == index || self.packed(held) == self.packed(index);
        if partial.content.len() != len || !partial.index.is_some_and(is_equal) {
            partial.index = None;
            partial.content.resize(len, 0);
            self.unpack(index, &mut partial.content)?;
            partial.index = Some(index);
        }
        out.copy_from_slice(&partial.content[skipped..][..out.len()]);
        Ok(())
    }

    fn packed(&self, index: usize) -> &[u8] {
        &self.file[self.bounds[index]..self.bounds[index + 1]]
    }

    fn unpack(&self, index: usize, out: &mut [u8]) -> Result<()> {
        zstd::unpack_into(self.packed(index), out).map_err(|error| {
            error.within(format_args!("block {index}")).at_offset(self.bounds[index] as u64)
        })
    }
}

pub fn wrap(content: &[u8]) -> Result<Vec<u8>> {
    let len = u32::try_from(content.len())
        .map_err(|_| Error::unsupported("a compressed 0.x file cannot hold more than 4 GiB"))?;
    let blocks = parallel::map(content.len() / BLOCK_LEN + 1, BLOCK_LEN as u64 / 4, |index| {
        let rest = &content[index * BLOCK_LEN..];
        zstd::pack(&rest[..rest.len().min(BLOCK_LEN)])
    })?;
    let mut file = Vec::new();
    file.put(SIGNATURE).le(ZSTANDARD).le(BLOCK_LEN as u32).le(len);
    for block in &blocks {
        file.put(&(block.len() as u32).to_le_bytes());
    }
    file.extend(blocks.iter().flatten().chain(SIGNATURE));
    Ok(file)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_stretch_reads_back() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut content = vec![0; 5 * BLOCK_LEN];
        content.extend((0..2 * BLOCK_LEN + 77).map(|_| random.u8(..9)));
        let stream = Stream::open(wrap(&content).unwrap().into()).unwrap();
        for _ in 0..100 {
            let start = random.usize(..content.len());
            let mut part = vec![1; random.usize(..=content.len() - start)];
            stream.read_into(start as u64, &mut part).unwrap();
            assert!(content[start..].starts_with(&part));
        }
    }

    #[test]
    fn a_length_of_whole_blocks_has_an_empty_block_at_its_end() {
        let file = wrap(&[7; BLOCK_LEN]).unwrap();
        let blocks = Blocks::open(file.clone().into()).unwrap();
        assert_eq!(blocks.bounds.len(), 3);
        assert_eq!(&file[blocks.bounds[2]..], SIGNATURE);
    }
}
