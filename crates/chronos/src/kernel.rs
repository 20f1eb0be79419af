//! The inner loop of a matrix product, in whole numbers. These are exact, so every instruction set gives the same sums.

use wide::bytemuck::{cast, cast_slice};
use wide::{i16x8, i32x4};

/// The inputs of a tile.
pub(crate) const ROWS: usize = 12;
/// The outputs of a tile.
pub(crate) const COLUMNS: usize = 16;

/// Two neighbouring 16-bit values of each of [`ROWS`] inputs.
pub(crate) type Inputs = [i32; ROWS];
/// The weights that each of [`COLUMNS`] outputs gives to those two values.
pub(crate) type Weights = [i16x8; COLUMNS / 4];
pub(crate) type Tile = [[i32; COLUMNS]; ROWS];

/// The dot product of every input with every output's weights.
pub(crate) fn multiply(inputs: &[Inputs], weights: &[Weights], tile: &mut Tile) {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") {
        #[expect(unsafe_code, reason = "a build for every x86-64 can reach AVX2 in no other way")]
        // SAFETY: the function is safe on a processor with AVX2, which has just been found.
        return unsafe { with_avx2(inputs, weights, tile) };
    }
    portably(inputs, weights, tile);
}

/// Four rows by eight columns at a time, which fit the sixteen registers of 128 bits.
fn portably(inputs: &[Inputs], weights: &[Weights], tile: &mut Tile) {
    let inputs: &[[[i32; 4]; ROWS / 4]] = cast_slice(inputs);
    for half in 0..2 {
        for third in 0..ROWS / 4 {
            let mut sums = [[i32x4::ZERO; 2]; 4];
            for (pairs, weights) in inputs.iter().zip(weights) {
                for (sums, pair) in sums.iter_mut().zip(pairs[third]) {
                    let pair: i16x8 = cast(i32x4::splat(pair));
                    sums[0] += pair.dot(weights[2 * half]);
                    sums[1] += pair.dot(weights[2 * half + 1]);
                }
            }
            for (row, sums) in tile[4 * third..].iter_mut().zip(sums) {
                row.as_chunks_mut::<8>().0[half] = cast(sums);
            }
        }
    }
}

/// Six rows by sixteen columns at a time.
#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2")]
fn with_avx2(inputs: &[Inputs], weights: &[Weights], tile: &mut Tile) {
    use std::arch::x86_64::{
        __m256i, _mm256_add_epi32, _mm256_madd_epi16, _mm256_set1_epi32, _mm256_setzero_si256,
    };
    let inputs: &[[[i32; 6]; 2]] = cast_slice(inputs);
    for half in 0..2 {
        let mut sums = [[_mm256_setzero_si256(); 2]; 6];
        for (pairs, &weights) in inputs.iter().zip(weights) {
            let weights: [__m256i; 2] = cast(weights);
            for (sums, &pair) in sums.iter_mut().zip(&pairs[half]) {
                let pair = _mm256_set1_epi32(pair);
                sums[0] = _mm256_add_epi32(sums[0], _mm256_madd_epi16(pair, weights[0]));
                sums[1] = _mm256_add_epi32(sums[1], _mm256_madd_epi16(pair, weights[1]));
            }
        }
        tile.as_chunks_mut::<6>().0[half] = cast(sums);
    }
}

#[cfg(test)]
mod tests {
    use std::array::from_fn;

    use super::*;

    #[test]
    fn every_kernel_gives_the_plain_sums() {
        let number = |seed: usize| (seed * seed * 7919 % 8001) as i16 - 4000;
        let inputs: Vec<[i32; ROWS]> = (0..9)
            .map(|pair| from_fn(|row| cast([0, 1].map(|own| number(pair * 31 + row * 2 + own)))))
            .collect();
        let plain: Vec<[[i16; 2]; COLUMNS]> = (0..9)
            .map(|pair| from_fn(|column| from_fn(|own| number(pair * 53 + column * 2 + own))))
            .collect();
        let (inputs, weights): (&[Inputs], Vec<Weights>) =
            (&inputs, plain.iter().copied().map(cast).collect());
        let sum = |row: usize, column: usize| {
            let pairs = inputs
                .iter()
                .zip(&plain)
                .flat_map(|(left, right)| cast::<_, [i16; 2]>(left[row]).into_iter().zip(right[column]));
            pairs.map(|(left, right)| i32::from(left) * i32::from(right)).sum::<i32>()
        };
        for kernel in [multiply, portably] {
            let mut tile = Tile::default();
            kernel(inputs, &weights, &mut tile);
            assert_eq!(tile, from_fn(|row| from_fn(|column| sum(row, column))));
        }
    }
}
