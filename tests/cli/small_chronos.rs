//! Random weights in the shape of Chronos-2, which are quick to make and to run.

use std::path::Path;

use serde_json::{Map, json};

const WIDTH: usize = 32;
/// One head.
const INNER: usize = 64;
const HIDDEN: usize = 48;

fn shapes() -> Vec<(String, Vec<usize>)> {
    let mut shapes = vec![
        ("shared.weight".to_owned(), vec![2, WIDTH]),
        ("encoder.final_layer_norm.weight".to_owned(), vec![WIDTH]),
    ];
    for (name, n_inputs, n_outputs) in [("input", 48, WIDTH), ("output", WIDTH, 21 * 16)] {
        for (layer, from, to) in
            [("hidden", n_inputs, HIDDEN), ("output", HIDDEN, n_outputs), ("residual", n_inputs, n_outputs)]
        {
            shapes.push((format!("{name}_patch_embedding.{layer}_layer.weight"), vec![to, from]));
            shapes.push((format!("{name}_patch_embedding.{layer}_layer.bias"), vec![to]));
        }
    }
    for block in 0..2 {
        let mut add = |layer: usize, part: &str, shape: &[usize]| {
            shapes.push((format!("encoder.block.{block}.layer.{layer}.{part}.weight"), shape.to_vec()));
        };
        (0..3).for_each(|layer| add(layer, "layer_norm", &[WIDTH]));
        for layer in 0..2 {
            for part in ["q", "k", "v"] {
                add(layer, &format!("self_attention.{part}"), &[INNER, WIDTH]);
            }
            add(layer, "self_attention.o", &[WIDTH, INNER]);
        }
        add(2, "mlp.wi", &[HIDDEN, WIDTH]);
        add(2, "mlp.wo", &[WIDTH, HIDDEN]);
    }
    shapes
}

/// A `model.safetensors`.
pub fn weights() -> Vec<u8> {
    let (mut header, mut data, mut state) = (Map::new(), Vec::new(), 1_u32);
    for (name, shape) in shapes() {
        let (start, centre) = (data.len(), if name.contains("layer_norm") { 1.0 } else { 0.0 });
        for _ in 0..shape.iter().product() {
            state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
            data.extend((centre + 0.4 * (state as f32 / u32::MAX as f32 - 0.5)).to_le_bytes());
        }
        header.insert(name, json!({"dtype": "F32", "shape": shape, "data_offsets": [start, data.len()]}));
    }
    let header = serde_json::to_vec(&header).unwrap();
    [&(header.len() as u64).to_le_bytes()[..], &header, &data].concat()
}

pub fn write(folder: &Path) {
    std::fs::create_dir_all(folder).unwrap();
    std::fs::write(folder.join("model.safetensors"), weights()).unwrap();
}
