//! Pages in the codecs that the library is built without.
//!
//! Its Zstandard needs a C compiler, which WebAssembly builds lack, and its Brotli brings a large encoder.

use std::io::{self, Read};
use std::sync::Arc;

use ::bytes::Bytes;
use parquet::basic::Compression;
use parquet::column::page::{Page, PageMetadata, PageReader};
use parquet::errors::{ParquetError, Result};
use parquet::file::metadata::ColumnChunkMetaData;
use parquet::file::serialized_reader::SerializedPageReader;

use crate::limits::most_unpacked;

/// Appends what some bytes unpack to, up to a number of bytes.
type Codec = fn(&[u8], u64, &mut Vec<u8>) -> io::Result<()>;

pub(super) fn reader(
    file: &Arc<Bytes>,
    chunk: &ColumnChunkMetaData,
    n_rows: usize,
) -> Result<Box<dyn PageReader>> {
    let pages = |chunk| SerializedPageReader::new(Arc::clone(file), chunk, n_rows, None);
    let codec: Codec = match chunk.compression() {
        Compression::BROTLI(_) => brotli,
        Compression::ZSTD(_) if cfg!(any(test, target_family = "wasm")) => zstandard,
        _ => return Ok(Box::new(pages(chunk)?)),
    };
    let as_stored = chunk.clone().into_builder().set_compression(Compression::UNCOMPRESSED).build()?;
    let limit = u64::try_from(chunk.uncompressed_size()).unwrap_or(0).min(most_unpacked());
    Ok(Box::new(Unpacked { pages: pages(&as_stored)?, codec, limit }))
}

fn brotli(packed: &[u8], limit: u64, out: &mut Vec<u8>) -> io::Result<()> {
    brotli_decompressor::Decompressor::new(packed, 1 << 16).take(limit).read_to_end(out).map(drop)
}

fn zstandard(mut packed: &[u8], limit: u64, out: &mut Vec<u8>) -> io::Result<()> {
    while !packed.is_empty() && (out.len() as u64) < limit {
        let frame = ruzstd::decoding::StreamingDecoder::new(&mut packed).map_err(io::Error::other)?;
        frame.take(limit).read_to_end(out)?;
    }
    Ok(())
}

struct Unpacked {
    pages: SerializedPageReader<Bytes>,
    codec: Codec,
    /// No page is larger than its column.
    limit: u64,
}

impl PageReader for Unpacked {
    fn get_next_page(&mut self) -> Result<Option<Page>> {
        let Some(mut page) = self.pages.get_next_page()? else { return Ok(None) };
        // In the second version of data pages, the levels come first and are not packed.
        let (bytes, n_plain) = match &mut page {
            Page::DataPageV2 { is_compressed: false, .. } => return Ok(Some(page)),
            Page::DataPageV2 { buf, def_levels_byte_len, rep_levels_byte_len, .. } => {
                (buf, def_levels_byte_len.saturating_add(*rep_levels_byte_len) as usize)
            }
            Page::DataPage { buf, .. } | Page::DictionaryPage { buf, .. } => (buf, 0),
        };
        let (plain, packed) = bytes
            .split_at_checked(n_plain)
            .ok_or_else(|| ParquetError::General("a page is cut short".to_owned()))?;
        let mut unpacked = plain.to_vec();
        if !packed.is_empty() {
            (self.codec)(packed, self.limit, &mut unpacked)?;
        }
        *bytes = unpacked.into();
        Ok(Some(page))
    }

    fn peek_next_page(&mut self) -> Result<Option<PageMetadata>> {
        self.pages.peek_next_page()
    }

    fn skip_next_page(&mut self) -> Result<()> {
        self.pages.skip_next_page()
    }
}

impl Iterator for Unpacked {
    type Item = Result<Page>;

    fn next(&mut self) -> Option<Self::Item> {
        self.get_next_page().transpose()
    }
}

#[cfg(test)]
mod tests {
    use parquet::data_type::Int64Type;
    use parquet::file::properties::{WriterProperties, WriterVersion};
    use parquet::file::writer::SerializedFileWriter;

    use super::*;

    #[test]
    fn the_pages_own_zstandard_reads_what_the_librarys_writes() {
        let levels: Vec<_> = (0..9_000).map(|row| i16::from(row % 7 > 0)).collect();
        let values: Vec<_> = (0..9_000).filter(|row| row % 7 > 0).map(|row| row % 50).collect();
        for version in [WriterVersion::PARQUET_1_0, WriterVersion::PARQUET_2_0] {
            let schema =
                parquet::schema::parser::parse_message_type("message m { optional int64 sales; }").unwrap();
            let settings =
                WriterProperties::builder().set_writer_version(version).set_data_page_row_count_limit(1_000);
            let settings = settings.set_compression(Compression::ZSTD(Default::default())).build();
            let mut writer = SerializedFileWriter::new(Vec::new(), schema.into(), settings.into()).unwrap();
            let mut group = writer.next_row_group().unwrap();
            let mut column = group.next_column().unwrap().unwrap();
            column.typed::<Int64Type>().write_batch(&values, Some(&levels), None).unwrap();
            column.close().unwrap();
            group.close().unwrap();
            let table = super::super::read(writer.into_inner().unwrap()).unwrap();
            let expected =
                (0..9_000).map(|row| if row % 7 > 0 { (row % 50).to_string() } else { String::new() });
            assert!(table.text.split('\n').skip(1).eq(expected));
        }
    }
}
