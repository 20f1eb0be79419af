//! Reads a safetensors file one tensor at a time, so that it is never held whole.

use std::io::{self, Read, Seek, SeekFrom};

use safetensors::Dtype;
use safetensors::tensor::Metadata;
use wide::bytemuck::cast_slice_mut;

use crate::matrix::{Matrix, WIDEST};
use crate::network::Precision;

const LONGEST_HEADER: u64 = 1 << 24;

pub(crate) trait File: Read + Seek {}
impl<T: Read + Seek> File for T {}

pub(crate) struct Tensors<'a> {
    file: &'a mut dyn File,
    metadata: Metadata,
    start: u64,
    values: Vec<f32>,
}

fn unreadable(error: io::Error) -> String {
    format!("the file cannot be read ({error})")
}

impl<'a> Tensors<'a> {
    pub fn open(file: &'a mut dyn File) -> Result<Self, String> {
        const OTHER_FORMAT: &str = "it is not a safetensors file";
        let size = file.seek(SeekFrom::End(0)).map_err(unreadable)?;
        let mut length = [0; 8];
        file.rewind().and_then(|()| file.read_exact(&mut length)).map_err(|_| OTHER_FORMAT)?;
        let length =
            Some(u64::from_le_bytes(length)).filter(|&length| length <= LONGEST_HEADER.min(size - 8));
        let mut header = vec![0; length.ok_or(OTHER_FORMAT)? as usize];
        file.read_exact(&mut header).map_err(unreadable)?;
        let metadata: Metadata =
            serde_json::from_slice(&header).and_then(serde_json::from_value).map_err(|_| OTHER_FORMAT)?;
        let start = 8 + header.len() as u64;
        if size - start != metadata.data_len() as u64 {
            return Err("the file is cut short or damaged".into());
        }
        Ok(Self { file, metadata, start, values: Vec::new() })
    }

    pub fn has(&self, name: &str) -> bool {
        self.metadata.info(name).is_some()
    }

    /// A tensor whose rows have `width` values, and of which there are `n_rows`, if that is known.
    pub fn values(
        &mut self,
        name: &str,
        n_rows: Option<usize>,
        width: Option<usize>,
    ) -> Result<&[f32], String> {
        let info = self.metadata.info(name).ok_or_else(|| format!("it has no tensor \"{name}\""))?;
        let (own_rows, own_width) = match info.shape[..] {
            [width] => (1, width),
            [n_rows, width] => (n_rows, width),
            _ => (0, 0),
        };
        let fits =
            |own: usize, wanted: Option<usize>| (1..=WIDEST).contains(&own) && wanted.unwrap_or(own) == own;
        if !fits(own_rows, n_rows) || !fits(own_width, width) {
            return Err(format!("its tensor \"{name}\" has another shape"));
        }
        if info.dtype != Dtype::F32 {
            return Err(format!("its tensor \"{name}\" is not of 32-bit numbers"));
        }
        self.values.resize(own_rows * own_width, 0.0);
        self.file.seek(SeekFrom::Start(self.start + info.data_offsets.0 as u64)).map_err(unreadable)?;
        self.file.read_exact(cast_slice_mut(&mut self.values)).map_err(unreadable)?;
        if self.values.iter().fold(false, |is_damaged, value| is_damaged | !value.is_finite()) {
            return Err(format!("its tensor \"{name}\" is damaged"));
        }
        Ok(&self.values)
    }

    pub fn vector(&mut self, name: &str, length: usize) -> Result<Vec<f32>, String> {
        self.values(name, Some(1), Some(length)).map(<[f32]>::to_vec)
    }

    pub fn matrix(
        &mut self,
        layer: &str,
        n_inputs: usize,
        n_outputs: Option<usize>,
        precision: Precision,
    ) -> Result<Matrix, String> {
        if !n_inputs.is_multiple_of(8) {
            return Err(format!("the width of its layer \"{layer}\" is no multiple of 8"));
        }
        Ok(Matrix::new(
            self.values(&format!("{layer}.weight"), n_outputs, Some(n_inputs))?,
            n_inputs,
            precision,
        ))
    }
}
