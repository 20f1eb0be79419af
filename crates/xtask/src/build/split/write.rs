//! Writes the two modules. Functions keep their order, which was chosen to compress well.

use std::borrow::Cow;
use std::convert::Infallible;

use anyhow::Result;
use wasm_encoder::reencode::{Error, Reencode, utils};
use wasm_encoder::{
    BlockType, CodeSection, ConstExpr, ElementSection, Elements, EntityType, ExportKind, ExportSection,
    Function, FunctionSection, ImportSection, Module, RawSection, RefType, TableSection, TableType,
    TypeSection,
};
use wasmparser::{Parser, Payload};

use super::read::Source;

/// The main module and the second.
pub fn modules(source: &Source, stays: &[bool]) -> Result<[Vec<u8>; 2]> {
    let plan = Plan::new(source, stays);
    Ok([plan.main()?, plan.second()?])
}

/// Its lists hold the source's indices of functions, in order.
struct Plan<'a> {
    source: &'a Source<'a>,
    imported: Vec<u32>,
    /// Those that the main module defines, be it as stubs.
    kept: Vec<u32>,
    moved: Vec<u32>,
    /// Those that have moved and left a stub. This is the content of the new table.
    stubbed: Vec<u32>,
    /// Those that have stayed, and that the second module calls.
    lent: Vec<u32>,
}

impl<'a> Plan<'a> {
    fn new(source: &'a Source, stays: &[bool]) -> Self {
        let functions = &source.functions;
        let mut is_crossed_to = vec![false; functions.len()];
        for (function, &side) in functions.iter().zip(stays) {
            for &callee in &function.callees {
                is_crossed_to[callee as usize] |= stays[callee as usize] != side;
            }
        }
        for &entry in &source.entries {
            is_crossed_to[entry as usize] |= !stays[entry as usize];
        }
        let those = |test: &dyn Fn(usize) -> bool| {
            (0..functions.len()).filter(|&idx| test(idx)).map(|idx| idx as u32).collect()
        };
        Self {
            source,
            imported: those(&|idx| functions[idx].body.is_none()),
            kept: those(&|idx| functions[idx].body.is_some() && (stays[idx] || is_crossed_to[idx])),
            moved: those(&|idx| !stays[idx]),
            stubbed: those(&|idx| !stays[idx] && is_crossed_to[idx]),
            lent: those(&|idx| stays[idx] && is_crossed_to[idx]),
        }
    }

    /// Rust's modules have all the sections that this adds to. Without one, the result would not validate.
    fn main(&self) -> Result<Vec<u8>> {
        // The import of `load` comes between the two.
        let mut indices = Indices::new(self.source, &self.imported, 1, &self.kept);
        let mut module = Module::new();
        for payload in Parser::new(0).parse_all(self.source.wasm) {
            match payload? {
                Payload::TypeSection(_) => module.section(&self.types(&mut indices)?),
                Payload::ImportSection(section) => {
                    let mut imports = ImportSection::new();
                    indices.parse_import_section(&mut imports, section)?;
                    let load_type = EntityType::Function(self.source.types.len() as u32);
                    module.section(imports.import("more", "load", load_type))
                }
                Payload::FunctionSection(_) => module.section(&self.signatures(&self.kept)),
                Payload::TableSection(section) => {
                    let mut tables = TableSection::new();
                    indices.parse_table_section(&mut tables, section)?;
                    module.section(tables.table(self.table_type()))
                }
                Payload::GlobalSection(section) => {
                    let mut globals = wasm_encoder::GlobalSection::new();
                    indices.parse_global_section(&mut globals, section)?;
                    module.section(&globals)
                }
                Payload::ExportSection(section) => {
                    let mut exports = ExportSection::new();
                    indices.parse_export_section(&mut exports, section)?;
                    for (number, (ty, index)) in self.shared(&mut indices)?.into_iter().enumerate() {
                        let kind = kind_of(ty);
                        let is_function = kind == ExportKind::Func;
                        let index = if is_function { indices.function_index(index)? } else { index };
                        exports.export(&number.to_string(), kind, index);
                    }
                    module.section(&exports)
                }
                Payload::StartSection { func, .. } => {
                    let function_index = indices.function_index(func)?;
                    module.section(&wasm_encoder::StartSection { function_index })
                }
                Payload::ElementSection(section) => {
                    let mut elements = ElementSection::new();
                    indices.parse_element_section(&mut elements, section)?;
                    module.section(&elements)
                }
                Payload::CodeSectionStart { .. } => {
                    module.section(&self.code(&mut indices, &self.kept, &self.stubbed)?)
                }
                Payload::CustomSection(_) => continue,
                other => {
                    let Some((id, range)) = other.as_section() else { continue };
                    module.section(&RawSection { id, data: &self.source.wasm[range] })
                }
            };
        }
        Ok(module.finish())
    }

    fn second(&self) -> Result<Vec<u8>> {
        let mut indices = Indices::new(self.source, &self.lent, 0, &self.moved);
        let mut imports = ImportSection::new();
        for (number, (ty, _)) in self.shared(&mut indices)?.into_iter().enumerate() {
            imports.import("main", &number.to_string(), ty);
        }
        let slots: Result<Vec<_>, _> = self.stubbed.iter().map(|&idx| indices.function_index(idx)).collect();
        let mut elements = ElementSection::new();
        elements.active(
            Some(self.table()),
            &ConstExpr::i32_const(0),
            Elements::Functions(Cow::Owned(slots?)),
        );

        let mut module = Module::new();
        module
            .section(&self.types(&mut indices)?)
            .section(&imports)
            .section(&self.signatures(&self.moved))
            .section(&elements)
            .section(&self.code(&mut indices, &self.moved, &[])?);
        Ok(module.finish())
    }

    /// What the second module imports, with its index in the source. Each is named by its place here.
    fn shared(&self, indices: &mut Indices) -> Result<Vec<(EntityType, u32)>> {
        let Source { functions, tables, memories, globals, .. } = self.source;
        let mut shared = Vec::new();
        shared.extend(self.lent.iter().map(|&idx| (EntityType::Function(functions[idx as usize].ty), idx)));
        for (&table, idx) in tables.iter().zip(0..) {
            shared.push((indices.table_type(table)?.into(), idx));
        }
        shared.push((self.table_type().into(), self.table()));
        for (&memory, idx) in memories.iter().zip(0..) {
            shared.push((indices.memory_type(memory)?.into(), idx));
        }
        for (&global, idx) in globals.iter().zip(0..) {
            shared.push((indices.global_type(global)?.into(), idx));
        }
        Ok(shared)
    }

    /// The source's, and then that of `load`.
    fn types(&self, indices: &mut Indices) -> Result<TypeSection> {
        let mut types = TypeSection::new();
        for ty in &self.source.types {
            types.ty().func_type(&indices.func_type(ty.clone())?);
        }
        types.ty().function([], []);
        Ok(types)
    }

    fn signatures(&self, functions: &[u32]) -> FunctionSection {
        let mut section = FunctionSection::new();
        for &idx in functions {
            section.function(self.source.functions[idx as usize].ty);
        }
        section
    }

    fn code(&self, indices: &mut Indices, functions: &[u32], stubbed: &[u32]) -> Result<CodeSection> {
        let mut code = CodeSection::new();
        for idx in functions {
            let function = &self.source.functions[*idx as usize];
            if let Ok(slot) = stubbed.binary_search(idx) {
                code.function(&self.stub(function.ty, slot as i32));
            } else if let Some(body) = function.body.clone() {
                utils::parse_function_body(indices, &mut code, body)?;
            }
        }
        Ok(code)
    }

    fn stub(&self, ty: u32, slot: i32) -> Function {
        let mut stub = Function::new([]);
        let mut code = stub.instructions();
        // The slots are filled at once. Asking the first makes all stubs start alike, which compresses.
        code.i32_const(0).table_get(self.table()).ref_is_null();
        code.if_(BlockType::Empty).call(self.imported.len() as u32).end();
        for parameter in 0..self.source.types[ty as usize].params().len() {
            code.local_get(parameter as u32);
        }
        code.i32_const(slot).call_indirect(self.table(), ty).end();
        stub
    }

    /// The index of the new table.
    fn table(&self) -> u32 {
        self.source.tables.len() as u32
    }

    fn table_type(&self) -> TableType {
        let size = self.stubbed.len() as u64;
        let element_type = RefType::FUNCREF;
        TableType { element_type, minimum: size, maximum: Some(size), table64: false, shared: false }
    }
}

fn kind_of(ty: EntityType) -> ExportKind {
    match ty {
        EntityType::Function(_) | EntityType::FunctionExact(_) => ExportKind::Func,
        EntityType::Table(_) => ExportKind::Table,
        EntityType::Memory(_) => ExportKind::Memory,
        EntityType::Global(_) => ExportKind::Global,
        EntityType::Tag(_) => ExportKind::Tag,
    }
}

/// The index in a new module of each of the source's functions. Those that it lacks would not validate.
struct Indices(Vec<u32>);

impl Indices {
    fn new(source: &Source, imported: &[u32], gap: u32, defined: &[u32]) -> Self {
        let mut indices = vec![u32::MAX; source.functions.len()];
        let first_defined = imported.len() as u32 + gap;
        for (&old, new) in imported.iter().zip(0..).chain(defined.iter().zip(first_defined..)) {
            indices[old as usize] = new;
        }
        Self(indices)
    }
}

impl Reencode for Indices {
    type Error = Infallible;

    fn function_index(&mut self, old: u32) -> Result<u32, Error> {
        Ok(self.0[old as usize])
    }
}
